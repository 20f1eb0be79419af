// Starts the engine in a worker, with threads where the browser allows them.
// It imports nothing, so that it costs one request.

/** @import { Fault, FromWorker, Order, ToWorker, Weights } from "./messages.js" */

/** Past this, more threads cost more to start than they save. */
const DEFAULT_MAX_THREADS = 16;
const MAX_THREADS = 256;
/** Counted from when the module has been compiled, so that a slow download costs no threads. */
const POOL_TIMEOUT_MS = 10_000;

/** Within a string of JSON, the quotes would be escaped. */
const NEEDS_HOLIDAYS = /"holidays":\s*\[\s*"|"(countries|suggested-holidays)":\s*\{/;
const NEEDS_WEIGHTS = /"name":\s*"chronos"|"pretrained":\s*"on"/;

const WHY_ONE_THREAD = {
  notIsolated: "This page is not cross-origin isolated, so the browser gives it one thread.",
  noMemory: "The browser refused to share memory between threads, so the engine runs on one.",
  timedOut: "The engine's threads took too long to start, so it runs on one.",
  failed: "The engine's threads failed to start, so it runs on one.",
};

/**
 * @typedef {object} Options
 * @property {number} [threads] How many threads to use. Without it, one for each core.
 * @property {Programs} [programs] Without them, the files beside this one.
 * @property {Programs["weights"]} [weights] In the place of those of the programs.
 * @property {(threads: number, reason: string | undefined) => void} [onReady] The engine is up. With
 *   a reason, it could not have the threads that were asked for.
 * @property {(reply: any, channel: number) => void} onReply Gets each `Reply` of crates/spec, in its serde form.
 * @property {(sentence: string) => void} [onCrash] The engine has died or could not start, and the
 *   connection is closed.
 */

/**
 * Each channel has an engine of its own, with its own files and cache. They share the workers, in turns.
 *
 * @typedef {object} Connection
 * @property {(json: string, channel?: number) => void} send Sends a `Request` of crates/spec.
 * @property {(bytes: Uint8Array, name?: string, channel?: number) => void} sendFile Gives away the
 *   data, or with a name, a further file. A copy would hold up the page, so the whole buffer goes to the worker.
 * @property {(run: number, json: string) => void} runJson Like sending `Run`, for an unchecked notebook.
 * @property {(channel: number) => void} release Frees all that a channel holds.
 * @property {() => void} close Ends all the workers. No listener is called afterwards.
 */

/**
 * Where each build's script and module come from.
 *
 * @typedef {object} Programs
 * @property {(build: string, name: string) => Promise<Worker>} worker
 * @property {(build: string) => Promise<WebAssembly.Module>} module
 * @property {() => Promise<ArrayBuffer>} holidays The list of holidays, which few notebooks need.
 * @property {() => Promise<Weights[]>} [weights] The weights of Chronos-2 that are on this device.
 * @property {string} [whyOneThread] Given where they lack the build with threads.
 */

/**
 * Returns at once. Requests wait until the engine is up, and no listener is called before this returns.
 *
 * @param {Options} options
 * @returns {Connection}
 */
export function connect({ threads = defaultThreads(), programs = BESIDE, weights = programs.weights, onReady, onReply, onCrash }) {
  if (!Number.isInteger(threads) || threads < 1 || threads > MAX_THREADS) {
    throw new RangeError(`The number of threads must be a whole number from 1 to ${MAX_THREADS}.`);
  }
  /** @type {Order[] | undefined} The orders so far, until the engine is up. */
  let waiting = [];
  let isClosed = false;
  /** @type {Crew} */
  let crew;

  /**
   * @param {number} count
   * @param {string} [reason]
   */
  function start(count, reason) {
    crew = launch(count, programs, {
      onReady() {
        waiting?.forEach(crew.post);
        waiting = undefined;
        onReady?.(count, reason);
      },
      onReplies(replies, channel) {
        for (const reply of replies) if (!isClosed) onReply(reply, channel);
      },
      onFault(kind, detail) {
        if (waiting && count > 1) {
          start(1, whyOneThread(kind));
        } else {
          isClosed = true;
          onCrash?.(describeCrash(kind, detail, waiting !== undefined));
        }
      },
    });
  }

  const pass = withHolidays(programs, (order) => {
    if (isClosed) return;
    if (waiting) waiting.push(order);
    else crew.post(order);
  });
  const give = withWeights(weights, pass);

  if (threads > 1 && programs.whyOneThread) start(1, programs.whyOneThread);
  else if (threads > 1 && !globalThis.crossOriginIsolated) start(1, WHY_ONE_THREAD.notIsolated);
  // Some builds of WebKit isolate a page and still lack it, which spares the download of an engine that cannot start.
  else if (threads > 1 && !globalThis.SharedArrayBuffer) start(1, WHY_ONE_THREAD.noMemory);
  else start(threads);

  return {
    send: (json, channel = 0) => give({ type: "request", channel, json }),
    sendFile: (bytes, name, channel = 0) => give({ type: "file", channel, bytes, name }),
    runJson: (run, json) => give({ type: "run-json", channel: 0, run, json }),
    release: (channel) => give({ type: "release", channel }),
    close() {
      isClosed = true;
      crew.end();
    },
  };
}

/**
 * Sends the list of holidays ahead of the first order that needs it. Other orders keep their places behind a run,
 * and pass a query. If the list cannot be had, the engine says so, and the next such order tries again.
 *
 * @param {Programs} programs
 * @param {(order: Order) => void} give
 * @returns {(order: Order) => void}
 */
function withHolidays(programs, give) {
  let [isGiven, isComing, holdsAll] = [false, false, false];
  /** @type {Order[]} */
  const held = [];

  async function fetchList() {
    isComing = true;
    const bytes = await programs.holidays().catch(() => undefined);
    if (bytes) give({ type: "holidays", channel: 0, bytes: new Uint8Array(bytes) });
    [isGiven, isComing, holdsAll] = [bytes !== undefined, false, false];
    held.splice(0).forEach(give);
  }

  return (order) => {
    const needs = !isGiven && "json" in order && NEEDS_HOLIDAYS.test(order.json);
    if (!needs && !holdsAll) return give(order);
    holdsAll ||= needs && !order.json.startsWith('{"query"');
    held.push(order);
    if (!isComing) void fetchList();
  };
}

/**
 * Tells the engine which weights there are, ahead of each run that needs some. Other orders keep their places.
 *
 * @param {Programs["weights"]} weights
 * @param {(order: Order) => void} give
 * @returns {(order: Order) => void}
 */
function withWeights(weights, give) {
  let [turn, waiting] = [Promise.resolve(), 0];
  return (order) => {
    const needs = "json" in order && NEEDS_WEIGHTS.test(order.json);
    if (!needs && waiting === 0) return give(order);
    waiting++;
    turn = turn.then(async () => {
      if (needs) give({ type: "weights", channel: 0, all: (await weights?.()) ?? [] });
      waiting--;
      give(order);
    });
  };
}

function defaultThreads() {
  return Math.min(navigator.hardwareConcurrency || 1, DEFAULT_MAX_THREADS);
}

/** @param {Fault | "timeout"} kind */
function whyOneThread(kind) {
  if (kind === "no-shared-memory") return WHY_ONE_THREAD.noMemory;
  return kind === "timeout" ? WHY_ONE_THREAD.timedOut : WHY_ONE_THREAD.failed;
}

/**
 * @param {Fault | "timeout"} kind
 * @param {string} detail
 * @param {boolean} wasStarting
 */
function describeCrash(kind, detail, wasStarting) {
  if (kind === "out-of-memory") return "The engine ran out of memory.";
  const what = wasStarting ? "could not start" : "stopped unexpectedly";
  return `The engine ${what} (${detail.replace(/\s+/g, " ").replace(/\.$/, "")}).`;
}

/** @typedef {{ post: (message: ToWorker) => void, end: () => void }} Crew */

/**
 * One attempt at an engine: the worker that leads, and with threads, one more for each. They all
 * load side by side with the module. A fault in any of them ends them all, and is reported once.
 *
 * @param {number} threads
 * @param {Programs} programs
 * @param {object} listeners
 * @param {() => void} listeners.onReady
 * @param {(replies: object[], channel: number) => void} listeners.onReplies
 * @param {(kind: Fault | "timeout", detail: string) => void} listeners.onFault
 * @returns {Crew}
 */
function launch(threads, programs, { onReady, onReplies, onFault }) {
  const build = threads > 1 ? "threads" : "plain";
  /** @type {Worker[]} */
  const workers = [];
  let hasEnded = false;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let timer;

  /** @type {Crew["post"]} A file is moved, since posting it would copy it twice more. */
  const post = (message) => workers[0].postMessage(message, message.type === "file" ? [message.bytes.buffer] : []);

  function end() {
    hasEnded = true;
    clearTimeout(timer);
    for (const worker of workers) worker.terminate();
  }

  /** @type {typeof onFault} */
  function fail(kind, detail) {
    if (hasEnded) return;
    end();
    onFault(kind, detail);
  }

  /** @param {MessageEvent<FromWorker>} event */
  function receive({ data }) {
    if (hasEnded) return;
    if (data.type === "pool") {
      for (const worker of workers.slice(1)) worker.postMessage({ type: "join", pool: data.pool });
    } else if (data.type === "ready") {
      clearTimeout(timer);
      onReady();
    } else if (data.type === "replies") {
      onReplies(data.replies, data.channel);
    } else {
      fail(data.kind, data.detail);
    }
  }

  /** @param {string} name */
  async function addWorker(name) {
    const worker = await programs.worker(build, name);
    if (hasEnded) return worker.terminate();
    worker.onmessage = receive;
    worker.onmessageerror = () => fail("error", "a message could not be read");
    worker.onerror = (event) => {
      event.preventDefault();
      fail("error", event.message || "its script could not be loaded; reload the page");
    };
    workers.push(worker);
  }

  async function begin() {
    const pool = Array.from({ length: threads > 1 ? threads : 0 }, (_, idx) => `tiercast-pool-${idx}`);
    const [module] = await Promise.all([programs.module(build), ...["tiercast-engine", ...pool].map(addWorker)]);
    if (hasEnded) return;
    if (threads > 1) timer = setTimeout(() => fail("timeout", ""), POOL_TIMEOUT_MS);
    post({ type: "start", module, threads });
  }

  begin().catch((error) => fail("error", error instanceof Error ? error.message : String(error)));
  return { post, end };
}

/**
 * The programs in a folder, which may be on another origin.
 *
 * @param {URL} folder
 * @returns {Programs}
 */
export function programsIn(folder) {
  /** @type {Map<string, WebAssembly.Module>} A later engine reuses the code, and the optimising done on it. */
  const compiled = new Map();
  /** @type {Map<string, Promise<string>>} */
  const copies = new Map();

  /** @param {URL} script */
  async function copyOf(script) {
    const response = await fetch(script).catch(() => undefined);
    if (response?.ok) return URL.createObjectURL(new Blob([await response.blob()], { type: "text/javascript" }));
    copies.delete(script.href);
    throw new Error("its script could not be loaded; reload the page");
  }

  return {
    async worker(build, name) {
      const script = new URL(`${build}.js`, folder);
      if (script.origin === location.origin) return new Worker(script, { name });
      // A worker must start from the page's own origin. Under COEP it could import only from a host with a resource policy.
      const copy = copies.get(script.href) ?? copyOf(script);
      copies.set(script.href, copy);
      return new Worker(await copy, { name });
    },
    async module(build) {
      const module = compiled.get(build) ?? (await download(new URL(`${build}.wasm`, folder)));
      compiled.set(build, module);
      return module;
    },
    async holidays() {
      const response = await fetch(new URL("holidays.bin", folder));
      if (!response.ok) throw new Error(`status ${response.status}`);
      return response.arrayBuffer();
    },
  };
}

const BESIDE = programsIn(new URL(import.meta.url));

/** @param {URL} url */
export async function download(url) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`its download failed with status ${response.status}; reload the page`);
  // Streaming insists on the right type, which not every static host sends.
  return response.headers.get("Content-Type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}
