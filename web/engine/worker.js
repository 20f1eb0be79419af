// What the engine does in its worker, with threads or without: take orders, work in slices, report faults.

import { Engine, provideHolidays } from "tiercast-bindings";

import { holdWeights } from "./read-weights.js";

/** @import { Fault, FromWorker, Order, ToWorker } from "./messages.js" */

/**
 * @param {FromWorker} message
 * @param {Transferable[]} transfer
 */
export function post(message, transfer = []) {
  self.postMessage(message, { transfer });
}

/** The bytes that the module's memory may grow to. The engine refuses work that would need more. */
let mostMemory = 2 ** 32;

/** @param {number} bytes */
export function limitMemory(bytes) {
  mostMemory = bytes;
}

/**
 * Serves this worker's messages. Those that are not orders go to `prepare`, which on "start" must
 * get the module ready for an engine.
 *
 * @param {(message: Exclude<ToWorker, Order>) => void} prepare
 */
export function serve(prepare) {
  /** @type {Map<number, Engine>} By channel. */
  const engines = new Map();
  // A message to itself lets waiting orders in between slices, without the delay of a timer.
  const turns = new MessageChannel();
  /** @type {Set<number>} The channels that have a turn queued. */
  const queued = new Set();
  /** @type {Blob[]} Of the CSV that the engine is writing. */
  const parts = [];
  /** A blob cannot be made from shared memory, and a fresh copy of each part would pile up as garbage. */
  let unshared = new Uint8Array();

  /** @param {Uint8Array} bytes */
  function keepPart(bytes) {
    if (unshared.length < bytes.length) unshared = new Uint8Array(2 * bytes.length);
    unshared.set(bytes);
    parts.push(new Blob([unshared.subarray(0, bytes.length)]));
  }

  /**
   * @param {number} channel
   * @param {object[]} replies
   */
  function proceed(channel, replies) {
    if (replies.length > 0) post({ type: "replies", channel, replies, at: performance.now() }, movableIn(replies));
    if (engines.get(channel)?.isBusy() && !queued.has(channel)) {
      queued.add(channel);
      turns.port2.postMessage(channel);
    }
  }

  /** @param {Order} order */
  function obey(order) {
    if (order.type === "holidays") {
      provideHolidays(order.bytes);
      return [];
    }
    if (order.type === "weights") {
      holdWeights(order.all);
      return [];
    }
    const engine = engines.get(order.channel) ?? Engine.start(mostMemory);
    engines.set(order.channel, engine);
    if (order.type === "request") return withWholes(engine.handle(order.json), parts.splice(0));
    if (order.type === "file") return engine.take(order.bytes, order.name);
    if (order.type === "run-json") return engine.runJson(order.run, order.json);
    engines.delete(order.channel);
    engine.free();
    return [];
  }

  turns.port1.onmessage = guarded((/** @type {number} */ channel) => {
    queued.delete(channel);
    proceed(channel, engines.get(channel)?.step() ?? []);
  });

  self.onmessage = guarded((/** @type {ToWorker} */ message) => {
    if ("channel" in message) return proceed(message.channel, obey(message));
    prepare(message);
    post({ type: "ready" });
  });

  // Rust's panic hook calls this on the thread that panicked, while the others only seem to hang.
  Object.assign(self, {
    reportPanic: (/** @type {string} */ detail) => post({ type: "fault", kind: "panic", detail }),
    keepPart,
  });
}

/**
 * Puts a whole result in a form that the page passes on without reading it: a CSV as a blob, and the
 * findings as the one message that waits at a port.
 *
 * @param {any[]} replies
 * @param {Blob[]} parts
 */
function withWholes(replies, parts) {
  const answer = replies[0]?.answer?.answer.Ok;
  if (answer?.csv) answer.csv = new Blob(parts, { type: "text/csv" });
  if (answer?.findings) {
    const { port1, port2 } = new MessageChannel();
    port1.postMessage(answer.findings, movableIn(answer.findings));
    answer.findings = port2;
  }
  return replies;
}

/** Thrown by `prepare` when the browser gives no shared memory. */
export class NoSharedMemory extends Error {}

/**
 * @template T
 * @param {(data: T) => void} listener
 * @returns {(event: MessageEvent<T>) => void}
 */
function guarded(listener) {
  return (event) => {
    try {
      listener(event.data);
    } catch (error) {
      post({ type: "fault", kind: faultOf(error), detail: String(error) });
    }
  };
}

/**
 * @param {unknown} error
 * @returns {Fault}
 */
function faultOf(error) {
  if (error instanceof NoSharedMemory) return "no-shared-memory";
  // Rust aborts in this way, and without a panic, only when it cannot allocate.
  const isAbort = error instanceof WebAssembly.RuntimeError && /unreachable/i.test(error.message);
  const isRefusal = error instanceof RangeError && /memory|alloc/i.test(error.message);
  return isAbort || isRefusal ? "out-of-memory" : "error";
}

/**
 * The ports and byte buffers within a reply. Each buffer is a fresh copy out of the module's memory.
 *
 * @param {unknown} value
 * @param {Transferable[]} found
 */
function movableIn(value, found = []) {
  if (value instanceof Uint8Array) {
    found.push(value.buffer);
  } else if (value instanceof MessagePort) {
    found.push(value);
  } else if (typeof value === "object" && value !== null) {
    for (const part of Object.values(value)) movableIn(part, found);
  }
  return found;
}
