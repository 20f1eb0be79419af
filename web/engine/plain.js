// The worker of the engine's build without threads.

import { serve, start } from "./worker.js";

serve((message) => {
  if (message.type === "start") start({ module: message.module }, message.more);
});
