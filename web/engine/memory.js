// Starts the engine's module in a memory of its own.

import { initSync } from "tiercast-bindings";
import { limitMemory, NoSharedMemory } from "./worker.js";

const PAGE_BYTES = 2 ** 16;
/** In pages: 16 MiB. */
const INITIAL = 256;
/** In pages: 4 GiB, and then 1 GiB. A browser may reserve the maximum at once, and phones refuse the first. */
const MAXIMA = [65536, 16384];

/**
 * @param {WebAssembly.Module} module
 * @param {boolean} shared
 */
export function instantiate(module, shared) {
  let refusal;
  for (const maximum of MAXIMA) {
    let memory;
    try {
      memory = new WebAssembly.Memory({ initial: INITIAL, maximum, shared });
    } catch (error) {
      refusal = error;
      continue;
    }
    limitMemory(maximum * PAGE_BYTES);
    initSync({ module, memory });
    return;
  }
  throw shared ? new NoSharedMemory(String(refusal)) : refusal;
}
