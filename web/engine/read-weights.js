// Reads the weights of Chronos-2 out to the engine in parts. They stay blobs, so that no worker holds them whole.

import { provideWeights } from "tiercast-bindings";

/** @import { Weights } from "./messages.js" */

const PART_BYTES = 2 ** 22;

/** @type {Weights[] | undefined} */
let held;

/**
 * A name always stands for the same weights, so the engine forgets what it has read only when some have gone.
 *
 * @param {Weights[]} all
 */
export function holdWeights(all) {
  if (!held?.every((old) => all.some(({ name }) => name === old.name))) provideWeights();
  held = all;
  Object.assign(self, { sizeOfWeights, configOfWeights, readWeights });
}

/** @param {string} name */
function named(name) {
  const found = held?.find((weights) => weights.name === name);
  if (!found) throw new Error("There are no such weights.");
  return found;
}

const sizeOfWeights = (/** @type {string} */ name) => named(name).file.size;
const configOfWeights = (/** @type {string} */ name) => named(name).config;

/**
 * @param {string} name
 * @param {number} start
 * @param {Uint8Array} into
 */
function readWeights(name, start, into) {
  const part = named(name).file.slice(start, start + Math.min(into.length, PART_BYTES));
  // The types of a page and of a worker cannot be had at once.
  const bytes = new Uint8Array(new (/** @type {any} */ (self).FileReaderSync)().readAsArrayBuffer(part));
  into.set(bytes);
  return bytes.length;
}
