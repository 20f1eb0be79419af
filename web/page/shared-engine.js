// One engine for all the widgets of a page, with a channel for each.

import { collect } from "../engine/collect.js";
import { connect } from "../engine/connect.js";

/** @import { Connection, Options, Programs } from "../engine/connect.js" */
/** @import { Host } from "./host.js" */

/** A widget numbers its own queries from 1, so those that gather its results start far above. */
const FIRST_ID = 2 ** 31;
const IDS_PER_RUN = 1000;

/**
 * @param {Programs} programs
 * @returns {Host["connect"]}
 */
export function sharedEngine(programs) {
  /** @type {Map<number, Options>} */
  const users = new Map();
  /** @type {Connection | undefined} */
  let engine;
  /** @type {[number, string | undefined] | undefined} */
  let threads;
  let lastChannel = 0;

  function forget() {
    users.clear();
    engine = threads = undefined;
  }

  const start = () =>
    connect({
      programs,
      onReady(count, reason) {
        threads = [count, reason];
        users.forEach((user) => user.onReady?.(count, reason));
      },
      onReply: (reply, channel) => users.get(channel)?.onReply(reply, channel),
      onCrash(sentence) {
        const lost = [...users.values()];
        forget();
        lost.forEach((user) => user.onCrash?.(sentence));
      },
    });

  return (options) => {
    const [own, channel, known] = [(engine ??= start()), ++lastChannel, threads];
    users.set(channel, options);
    if (known) queueMicrotask(() => users.has(channel) && options.onReady?.(...known));
    return {
      send: (json) => own.send(json, channel),
      sendFile: (bytes, name) => own.sendFile(bytes, name, channel),
      close() {
        if (!users.delete(channel)) return;
        if (users.size > 0) return own.release(channel);
        own.close();
        forget();
      },
    };
  };
}

/**
 * Listens in on a widget's runs, and gathers the results of each.
 *
 * @param {Host["connect"]} connect
 * @param {(results: import("../tiercast.js").Results) => void} onResults
 * @param {(error: unknown) => void} onProblem
 * @returns {Host["connect"]}
 */
export function reporting(connect, onResults, onProblem) {
  return (options) => {
    /** @type {ReturnType<typeof collect> | undefined} */
    let collector;
    /** @type {[number, string | undefined]} */
    let threads = [1, undefined];
    let [run, firstId] = [-1, FIRST_ID];

    /** @param {unknown} reply */
    function gather(reply) {
      try {
        collector?.noteThreads(...threads);
        const results = collector?.take(reply);
        if (!results) return;
        collector = undefined;
        onResults(results);
      } catch (error) {
        collector = undefined;
        onProblem(error);
      }
    }

    const connection = connect({
      ...options,
      onReady: (...known) => options.onReady?.(...(threads = known)),
      onReply(reply, channel) {
        const [{ id = 0, run: ofRun }] = Object.values(reply);
        if (id < FIRST_ID) options.onReply(reply, channel);
        if (ofRun === run || id >= firstId) gather(reply);
      },
    });
    return {
      ...connection,
      send(json) {
        const kind = json.match(/^\{"(run|run-apart)"/)?.[1];
        if (kind) {
          [run, firstId] = [JSON.parse(json)[kind].run, firstId + IDS_PER_RUN];
          collector = collect(connection.send, firstId);
        }
        connection.send(json);
      },
    };
  };
}
