// A worker of the engine's build with threads: the one that leads, or one of its pool.

import { initSync, initThreadPool, wbg_rayon_start_worker } from "tiercast-bindings";
import { limitMemory, NoSharedMemory, serve } from "./worker.js";

/** In pages of 64 KiB: 16 MiB to start with, and 1 GiB at most. */
const SMALLER_MEMORY = { initial: 256, maximum: 16384, shared: true };

serve((message) => {
  if (message.type === "start") {
    instantiate(message.module);
    // With start-pool.js, the pool is up when this returns.
    initThreadPool(message.threads);
  } else {
    const { module, memory, receiver } = message.pool;
    initSync({ module, memory });
    // This runs the pool's jobs, and never returns.
    wbg_rayon_start_worker(receiver);
  }
});

/**
 * Shared memory reserves its maximum at once, and phones may refuse the module's 4 GiB.
 *
 * @param {WebAssembly.Module} module
 */
function instantiate(module) {
  try {
    initSync({ module });
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    initSync({ module, memory: smallerMemory() });
  }
}

function smallerMemory() {
  limitMemory(SMALLER_MEMORY.maximum * 2 ** 16);
  try {
    return new WebAssembly.Memory(SMALLER_MEMORY);
  } catch (error) {
    throw new NoSharedMemory(String(error));
  }
}
