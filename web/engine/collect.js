// Turns the replies of a run into the results that tiercast.d.ts describes.

/** @import { ForecastResult, Results, RunError, RunOptions } from "../tiercast.js" */

/**
 * Gathers a run's replies. `take` gives the results with the last of them, and throws on a problem.
 *
 * @param {(json: string) => void} send
 * @param {number} firstId Its own queries are numbered from this on.
 * @param {RunOptions["onProgress"]} [onProgress]
 */
export function collect(send, firstId, onProgress) {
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
        send(JSON.stringify({ query: { id: firstId + body.cell, query: { forecasts: { cell: body.cell } } } }));
      } else if (kind === "cell") {
        const [[cellKind, summary]] = Object.entries(body.result);
        for (const table of summary.tables ?? []) table.rows = table.rows.map((/** @type {any[]} */ row) => row.map(bare));
        results.cells[body.cell] = { kind: cellKind, ...summary };
      } else if (kind === "answer") {
        const cell = body.id - firstId;
        results.cells[cell] = forecastResult(body.answer.Ok.forecasts, unanswered.get(cell) ?? []);
        unanswered.delete(cell);
      } else if (kind === "finished") {
        hasFinished = true;
      }
      return hasFinished && unanswered.size === 0 ? results : undefined;
    },
  };
}

/** @param {string | number | { value: number | null }} datum */
function bare(datum) {
  return typeof datum === "object" ? datum.value : datum;
}

/**
 * A script must not get forecasts that lack its pins, part of its plan, or its intervals.
 *
 * @param {any} pair
 */
function whole({ pins_refused: pins, intervals_refused: intervals, ...pair }) {
  const problem = pins ?? pair.plan.refused[0] ?? intervals;
  if (problem) throw errorOf(problem);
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
  const merged = forecasts.map(({ model, reconciler, values, bands, baseline, budget, scenario }) => ({
    ...pairs.find((pair) => pair.model === model && pair.reconciler === reconciler),
    values: numbers(values),
    bands: bands.map((/** @type {any} */ { level, low, high }) => ({ level, low: numbers(low), high: numbers(high) })),
    ...(baseline && { baseline: numbers(baseline) }),
    ...(budget && { budget: numbers(budget) }),
    ...(scenario && { scenario }),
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
export function errorOf({ message, hint }) {
  return Object.assign(new Error(message), { hint });
}
