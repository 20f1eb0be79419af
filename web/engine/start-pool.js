// Stands in for wasm-bindgen-rayon's script, which starts the pool's workers only once the module
// is up, and where nobody can see them fail or end them. Ours are started by connect.js, side by
// side with the download, and here they are only invited to join.

/** @import { FromWorker } from "./messages.js" */

/**
 * @param {WebAssembly.Module} module
 * @param {WebAssembly.Memory} memory
 * @param {{ receiver(): number, build(): void }} builder
 */
export function startWorkers(module, memory, builder) {
  /** @type {FromWorker} */
  const invitation = { type: "pool", pool: { module, memory, receiver: builder.receiver() } };
  self.postMessage(invitation);
  // This blocks until every thread has joined.
  builder.build();
  return Promise.resolve();
}
