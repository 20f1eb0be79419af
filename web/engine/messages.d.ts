// The conversation between connect.js and the workers that it starts.

/** What a worker needs in order to become one of the pool's threads. */
export interface Pool {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  receiver: number;
}

/** Work for the engine. A request is the serde form of `Request` in crates/spec. */
export type Order = { type: "request"; request: unknown } | { type: "run-json"; run: number; json: string };

export type ToWorker =
  | { type: "start"; module: WebAssembly.Module; threads: number }
  | { type: "join"; pool: Pool }
  | Order;

export type FromWorker =
  | { type: "pool"; pool: Pool }
  | { type: "ready" }
  // The benchmarks time a step by `at`, the worker's own clock, as arrivals lag while the cores are busy.
  | { type: "replies"; replies: object[]; at: number }
  | { type: "fault"; kind: Fault; detail: string };

export type Fault = "panic" | "out-of-memory" | "no-shared-memory" | "error";
