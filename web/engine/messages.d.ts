// The conversation between connect.js and the workers that it starts.

/** What a worker needs in order to become one of the pool's threads. */
export interface Pool {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  receiver: number;
}

/** A `model.safetensors` of Chronos-2, and the text of any `config.json`. The published one has the empty name. */
export interface Weights {
  name: string;
  file: Blob;
  config?: string;
}

/** What weights.js says: the bytes so far, and then why it failed, or the file, with a digest unless it is the published one. */
export type Arrival = { done: number } | { failure: string } | { file: Blob; ownDigest?: string };

/** Work for the engine of one channel. A request is a `Request` of crates/spec. */
export type Order = { channel: number } & (
  | { type: "request"; json: string }
  | { type: "file"; bytes: Uint8Array; name?: string }
  | { type: "run-json"; run: number; json: string }
  | { type: "holidays"; bytes: Uint8Array }
  | { type: "weights"; all: Weights[] }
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
