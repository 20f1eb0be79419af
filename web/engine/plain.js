// The worker of the engine's build without threads.

import { initSync } from "tiercast-bindings";
import { serve } from "./worker.js";

serve((message) => {
  if (message.type === "start") initSync({ module: message.module });
});
