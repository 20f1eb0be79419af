// A worker of the engine with threads: the one that leads, or one of its pool.

import { initSync, initThreadPool, wbg_rayon_start_worker } from "tiercast-bindings";
import { instantiate } from "./memory.js";
import { serve } from "./worker.js";

serve((message) => {
  if (message.type === "start") {
    instantiate(message.module, true);
    // With start-pool.js, the pool is up when this returns.
    initThreadPool(message.threads);
  } else {
    const { module, memory, receiver } = message.pool;
    initSync({ module, memory });
    // This runs the pool's jobs, and never returns.
    wbg_rayon_start_worker(receiver);
  }
});
