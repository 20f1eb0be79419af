// The worker that sets text cells and makes workbooks and reports. web/page/exports.js starts it.

import { initSync, makeDocument, markdown } from "tiercast-bindings";

const JOBS = { markdown, makeDocument };

/** @param {MessageEvent<{ module: WebAssembly.Module, job: keyof typeof JOBS, args: unknown[] }>} event */
self.onmessage = ({ data: { module, job, args }, ports: [port, source] }) => {
  initSync({ module });

  /** @param {unknown[]} values */
  function answer(values) {
    try {
      const result = Reflect.apply(JOBS[job], undefined, values);
      port.postMessage({ result }, result instanceof Uint8Array ? [result.buffer] : []);
    } catch (error) {
      // Anything but a refusal may have left the module's memory in pieces.
      if (error instanceof Error) throw error;
      port.postMessage({ refusal: error });
    }
  }

  // An argument that is too large to cross the page waits at a port of its own.
  if (source) source.onmessage = ({ data }) => answer(args.map((arg) => (arg === source ? data : arg)));
  else answer(args);
};
