// Runs a notebook from JavaScript. tiercast.d.ts describes the arguments and the results.

import { collect, errorOf } from "./engine/collect.js";
import { connect } from "./engine/connect.js";
import { contentOf } from "./page/bytes.js";

/** @import { Bytes, Notebook, Results, RunOptions } from "./tiercast.js" */

/** Each call has an engine to itself, so there is only ever one run to tell apart. */
const RUN = 1;

/**
 * @param {Notebook} notebook
 * @param {Bytes} bytes
 * @param {RunOptions} options
 * @returns {Promise<Results>}
 */
export async function run(notebook, bytes, { threads, files = {}, weights, signal, onProgress } = {}) {
  if (typeof notebook !== "object" || notebook === null) {
    throw new TypeError("The notebook must be an object. If it is JSON text, parse it first.");
  }
  if (weights !== undefined && !(weights instanceof Blob)) throw new TypeError("The weights must be a Blob or a File.");
  const json = JSON.stringify({ ...notebook, files: undefined });
  const data = viewOf(bytes, "The data");
  const given = files instanceof Map ? [...files] : Object.entries(files);
  const further = new Map(given.map(([name, file]) => [name, viewOf(file, `The file "${name}"`)]));
  for (const file of notebook.files?.further ?? []) {
    const content = further.has(file.name) ? undefined : contentOf(file);
    if (content) further.set(file.name, content);
  }
  signal?.throwIfAborted();

  /** @type {(results: Results) => void} */
  let resolve;
  /** @type {(reason: unknown) => void} */
  let reject;
  /** @type {Promise<Results>} */
  const outcome = new Promise((...settlers) => ([resolve, reject] = settlers));
  const abort = () => reject(signal?.reason);

  const collector = collect((request) => engine.send(request), 0, onProgress);
  const engine = connect({
    threads,
    // They serve under whatever name the notebook gives them.
    weights: async () => (weights ? namesOfWeights(json).map((name) => ({ name, file: weights })) : []),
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
    // The caller keeps its bytes.
    engine.sendFile(new Uint8Array(data));
    for (const [name, file] of further) engine.sendFile(new Uint8Array(file), name);
    engine.runJson(RUN, json);
    return await outcome;
  } finally {
    signal?.removeEventListener("abort", abort);
    engine.close();
  }
}

/** @param {string} json */
function namesOfWeights(json) {
  const names = [""];
  JSON.parse(json, (key, value) => (key === "weights" && typeof value === "string" && names.push(value), value));
  return names;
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
