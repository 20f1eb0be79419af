// The conversation between connect.js and the workers that it starts.

/** What a worker needs in order to become one of the pool's threads. */
export interface Pool {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  receiver: number;
}

/** Work for the engine of one channel. A request is a `Request` of crates/spec. */
export type Order = { channel: number } & (
  | { type: "request"; json: string }
  | { type: "file"; bytes: Uint8Array; name?: string }
  | { type: "run-json"; run: number; json: string }
  | { type: "holidays"; bytes: Uint8Array }
  | { type: "release" }
);

export type ToWorker =
  | { type: "start"; module: WebAssembly.Module; threads: number }
  | { type: "join"; pool: Pool }
  | Order;

export type FromWorker =
  | { type: "pool"; pool: Pool }
  | { type: "ready" }
  // The benchmarks time a step by `at`, the worker's own clock, as arrivals lag while the cores are busy.
  | { type: "replies"; channel: number; replies: object[]; at: number }
  | { type: "fault"; kind: Fault; detail: string };

export type Fault = "panic" | "out-of-memory" | "no-shared-memory" | "error";
