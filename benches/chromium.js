// Times one job in a fresh Chromium. compare/contenders.py describes the input and the output.

import { json } from "node:stream/consumers";

import { chromium } from "@playwright/test";

import { LAUNCH_OPTIONS } from "../tests/browser/support/chromium.js";
import { serveSite } from "../tests/browser/support/server.js";

/**
 * @typedef {object} Job
 * @property {import("../web/tiercast.js").Notebook} notebook
 * @property {string} data
 * @property {Record<string, string>} files
 * @property {string | null} stage
 * @property {boolean} warm
 * @property {number} threads
 */

/** The browser's own start-up goes on for a moment after its first page loads, on the same cores. */
const SETTLE_MS = 1500;

/**
 * Runs in the page, which has the job's files in its inputs, the data first.
 *
 * @param {Job} job
 */
async function measure({ notebook, files: paths, stage, warm, threads }) {
  /** @type {typeof import("../web/tiercast.js")} */
  const { run } = await import(new URL("tiercast.js", location.href).href);
  const inputs = [...document.querySelectorAll("input")];
  const chosen = inputs.map((input) => input.files?.[0]);
  const weights = chosen[Object.keys(paths).indexOf("model.safetensors") + 1 || chosen.length];
  const [bytes, ...others] = await Promise.all(chosen.map((file) => new Response(file === weights ? "" : file).arrayBuffer()));
  const files = new Map(Object.keys(paths).map((name, idx) => [name, others[idx]]));

  for (let call = 0; warm && call < 3; call++) {
    await run(notebook, bytes, { threads, files });
    await new Promise((resolve) => setTimeout(resolve, 500));
  }

  /** @type {WebAssembly.Memory | undefined} It never shrinks, so its last size is its peak. */
  let memory;
  /** @type {{ reply: any, at: number, arrival: number }[]} `at` is by the worker's clock. */
  const heard = [];
  /** @param {MessageEvent<import("../web/engine/messages.js").FromWorker>} event */
  function overhear({ data }) {
    const arrival = performance.now();
    if (data.type === "replies") heard.push(...data.replies.map((reply) => ({ reply, at: data.at, arrival })));
    if (data.type === "pool") memory = data.pool.memory;
  }
  globalThis.Worker = class extends Worker {
    /** @param {ConstructorParameters<typeof Worker>} args */
    constructor(...args) {
      super(...args);
      this.addEventListener("message", overhear);
    }
  };

  let start = performance.now();
  const results = await run(notebook, bytes, { threads, files, weights });
  let end = performance.now();

  // Growing by nothing gives the size in pages, also where another thread did the growing.
  const used = { threads: results.threads, bytes: memory && memory.grow(0) * 65536 };
  if (results.cells.length === 0) {
    const first = heard.find(({ reply }) => reply.progress?.progress.stage === "reading");
    const last = heard.find(({ reply }) => reply.preview);
    if (!first || !last) throw new Error("The file was never read.");
    const times = { reading: (last.at - first.at) / 1000, read: (last.arrival - start) / 1000 };
    return JSON.stringify({ ...used, ...times, seconds: (end - start) / 1000, total: results.data.total });
  }
  if (stage) {
    const first = heard.find(({ reply }) => reply.progress?.progress.stage === stage);
    const last = heard.find(({ reply }) => reply.cell?.cell === 0);
    if (!first || !last) throw new Error("The stage never began.");
    [start, end] = [first.at, last.at];
  }
  const [cell] = results.cells;
  if (cell.kind === "tune" || cell.kind === "stress") {
    if (cell.refused.length > 0) throw new Error(cell.refused[0].message);
    return JSON.stringify({ seconds: (end - start) / 1000, ...used, study: cell });
  }
  if (cell.kind !== "forecast") throw new Error("The first cell has no forecasts.");
  return JSON.stringify({
    seconds: (end - start) / 1000,
    ...used,
    labels: cell.series.map((series) => series.labels),
    values: [...cell.forecasts[0].values],
  });
}

const job = /** @type {Job} */ (await json(process.stdin));
const site = await serveSite();
const browser = await chromium.launch(LAUNCH_OPTIONS);
try {
  const page = await browser.newPage();
  await page.goto(`${site.url}blank.html`);
  const paths = [job.data, ...Object.values(job.files)];
  await page.evaluate((count) => (document.body.innerHTML = '<input type="file">'.repeat(count)), paths.length);
  for (const [idx, path] of paths.entries()) await page.locator("input").nth(idx).setInputFiles(path);
  await page.waitForTimeout(SETTLE_MS);
  console.log(await page.evaluate(measure, job));
} finally {
  await browser.close();
  await site.close();
}
