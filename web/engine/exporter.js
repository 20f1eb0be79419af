// The worker that sets text cells and makes workbooks and reports. web/page/exports.js starts it.

import { initSync, makeDocument, markdown } from "tiercast-bindings";

const JOBS = { markdown, makeDocument };

/** @param {MessageEvent<{ module: WebAssembly.Module, job: keyof typeof JOBS, args: unknown[] }>} event */
self.onmessage = ({ data: { module, job, args }, ports: [port] }) => {
  initSync({ module });
  try {
    const result = Reflect.apply(JOBS[job], undefined, args);
    port.postMessage({ result }, result instanceof Uint8Array ? [result.buffer] : []);
  } catch (error) {
    // Anything but a refusal may have left the module's memory in pieces.
    if (error instanceof Error) throw error;
    port.postMessage({ refusal: error });
  }
};
