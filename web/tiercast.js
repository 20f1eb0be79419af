// Runs a notebook from JavaScript. tiercast.d.ts describes the arguments and the results.

import { connect } from "./engine/connect.js";

/** @import { Bytes, ForecastResult, Notebook, Results, RunOptions, RunError } from "./tiercast.js" */

/** Each call has an engine to itself, so there is only ever one run to tell apart. */
const RUN = 1;

/**
 * @param {Notebook} notebook
 * @param {Bytes} bytes
 * @param {RunOptions} options
 * @returns {Promise<Results>}
 */
export async function run(notebook, bytes, { threads, files = {}, signal, onProgress } = {}) {
  if (typeof notebook !== "object" || notebook === null) {
    throw new TypeError("The notebook must be an object. If it is JSON text, parse it first.");
  }
  const json = JSON.stringify(notebook);
  const named = files instanceof Map ? [...files] : Object.entries(files);
  const requests = [
    { load: { bytes: viewOf(bytes, "The data") } },
    ...named.map(([name, file]) => ({ attach: { name, bytes: viewOf(file, `The file "${name}"`) } })),
  ];
  signal?.throwIfAborted();

  /** @type {(results: Results) => void} */
  let resolve;
  /** @type {(reason: unknown) => void} */
  let reject;
  /** @type {Promise<Results>} */
  const outcome = new Promise((...settlers) => ([resolve, reject] = settlers));
  const abort = () => reject(signal?.reason);

  const collector = collect((request) => engine.send(request), onProgress);
  const engine = connect({
    threads,
    onReady: collector.noteThreads,
    onReply(reply) {
      try {
        const results = collector.take(reply);
        if (results) resolve(results);
      } catch (error) {
        reject(error);
      }
    },
    onCrash: (message) =>
      reject(errorOf({ message, hint: "Try again, or run the notebook with the `tiercast` command." })),
  });
  try {
    signal?.addEventListener("abort", abort);
    for (const request of requests) engine.send(request);
    engine.runJson(RUN, json);
    return await outcome;
  } finally {
    signal?.removeEventListener("abort", abort);
    engine.close();
  }
}

/**
 * Gathers a run's replies. `take` gives the results with the last of them, and throws on a problem.
 *
 * @param {(request: object) => void} send
 * @param {RunOptions["onProgress"]} onProgress
 */
function collect(send, onProgress) {
  /** @type {any} */
  const results = { threads: 1, fallback: null, data: null, structure: null, timeline: null };
  Object.assign(results, { covariates: [], models: [], cells: [] });
  /** @type {Map<number, any[]>} The pairs of each forecast cell whose numbers are yet to come. */
  const unanswered = new Map();
  let hasFinished = false;

  return {
    /** @type {(threads: number, reason: string | undefined) => void} */
    noteThreads: (threads, reason) => void Object.assign(results, { threads, fallback: reason ?? null }),

    /** @type {(reply: unknown) => Results | undefined} */
    take(reply) {
      const [[kind, body]] = Object.entries(plain(reply));
      if (kind === "problem") throw errorOf(body.problem);
      if (kind === "answer" && body.answer.Err) throw errorOf(body.answer.Err);

      if (kind === "progress") {
        onProgress?.(body.progress);
      } else if (kind === "data" || kind === "structure" || kind === "timeline") {
        results[kind] = body[kind];
      } else if (kind === "covariates") {
        results.covariates = body.joins;
      } else if (kind === "model") {
        const idx = results.models.findIndex((/** @type {any} */ { model }) => model === body.model.model);
        results.models[idx < 0 ? results.models.length : idx] = body.model;
      } else if (kind === "cell" && body.result.forecast) {
        unanswered.set(body.cell, body.result.forecast.pairs.map(whole));
        send({ query: { id: body.cell, query: { forecasts: { cell: body.cell } } } });
      } else if (kind === "cell") {
        const [[cellKind, summary]] = Object.entries(body.result);
        results.cells[body.cell] = { kind: cellKind, ...summary };
      } else if (kind === "answer") {
        results.cells[body.id] = forecastResult(body.answer.Ok.forecasts, unanswered.get(body.id) ?? []);
        unanswered.delete(body.id);
      } else if (kind === "finished") {
        hasFinished = true;
      }
      return hasFinished && unanswered.size === 0 ? results : undefined;
    },
  };
}

/**
 * A script must not get forecasts that lack its pins or its intervals.
 *
 * @param {any} pair
 */
function whole({ pins_refused: pins, intervals_refused: intervals, ...pair }) {
  if (pins || intervals) throw errorOf(pins ?? intervals);
  return pair;
}

/**
 * @param {Omit<ForecastResult, "forecasts"> & { forecasts: any[] }} table
 * @param {any[]} pairs
 * @returns {ForecastResult}
 */
function forecastResult({ keys, series, dates, forecasts }, pairs) {
  /** @param {Uint8Array} bytes */
  const numbers = (bytes) => new Float64Array(bytes.buffer, bytes.byteOffset, bytes.byteLength / 8);
  const merged = forecasts.map(({ model, reconciler, values, bands }) => ({
    ...pairs.find((pair) => pair.model === model && pair.reconciler === reconciler),
    values: numbers(values),
    bands: bands.map((/** @type {any} */ { level, low, high }) => ({ level, low: numbers(low), high: numbers(high) })),
  }));
  return { kind: "forecast", keys, series, dates, forecasts: merged };
}

/**
 * A reply as it would be in JSON, with null for `undefined` and objects for maps. Bytes stay bytes,
 * and notes get the lists that are left out when empty.
 *
 * @param {unknown} value
 * @returns {any}
 */
function plain(value) {
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return value ?? null;
  if (Array.isArray(value)) return value.map(plain);
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  const object = Object.fromEntries(entries.map(([key, part]) => [key, plain(part)]));
  object.notes &&= object.notes.map((/** @type {object} */ note) => ({ series: [], examples: [], ...note }));
  return object;
}

/**
 * @param {{ message: string, hint: string }} problem
 * @returns {RunError}
 */
function errorOf({ message, hint }) {
  return Object.assign(new Error(message), { hint });
}

/**
 * @param {unknown} bytes
 * @param {string} what
 */
function viewOf(bytes, what) {
  if (ArrayBuffer.isView(bytes)) return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  // Unlike `instanceof`, this also knows the buffers of other frames.
  if (Object.prototype.toString.call(bytes) === "[object ArrayBuffer]") {
    return new Uint8Array(/** @type {ArrayBuffer} */ (bytes));
  }
  throw new TypeError(`${what} must be a Uint8Array or an ArrayBuffer.`);
}
