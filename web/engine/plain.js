// The worker of the engine without threads.

import { instantiate } from "./memory.js";
import { serve } from "./worker.js";

serve((message) => {
  if (message.type === "start") instantiate(message.module, false);
});
