// Times the training steps of benches/lstm in a fresh Chromium, for compare/lstm.py.
// For each contender it prints the `seconds` of a step in each run, and the `losses` of all its steps.

import { readFile } from "node:fs/promises";
import { json } from "node:stream/consumers";

import { chromium } from "@playwright/test";

import { LAUNCH_OPTIONS } from "../tests/browser/support/chromium.js";

/**
 * @typedef {object} Job
 * @property {string} module Its path, and in the page its bytes as base64.
 * @property {string[]} contenders The exported functions.
 * @property {number} runs
 * @property {number} steps In each run.
 */

/**
 * Runs in the page.
 *
 * @param {Job} job
 */
async function measure({ module: encoded, contenders, runs, steps }) {
  const WARM_UPS = 2;
  const module = await WebAssembly.compile(Uint8Array.from(atob(encoded), (char) => char.charCodeAt(0)));

  // A dependency of candle leaves imports for wasm-bindgen, which training never calls.
  /** @type {WebAssembly.Imports} */
  const imports = {};
  for (const { module: from, name } of WebAssembly.Module.imports(module)) {
    (imports[from] ??= {})[name] = () => {
      throw new Error(`${name} was called.`);
    };
  }

  // An instance each, so that none works in a heap that another has broken up.
  const entries = contenders.map((name) => ({
    step: /** @type {() => number} */ (new WebAssembly.Instance(module, imports).exports[name]),
    seconds: /** @type {number[]} */ ([]),
    losses: /** @type {number[]} */ ([]),
  }));
  for (let run = -WARM_UPS; run < runs; run++) {
    for (const { step, seconds, losses } of entries) {
      const start = performance.now();
      for (let count = 0; count < steps; count++) losses.push(step());
      if (run >= 0) seconds.push((performance.now() - start) / 1000 / steps);
      // The browser optimises hot code in the background, and needs a moment to finish.
      else await new Promise((resolve) => setTimeout(resolve, 1000));
    }
  }
  return JSON.stringify(entries.map(({ seconds, losses }) => ({ seconds, losses })));
}

const job = /** @type {Job} */ (await json(process.stdin));
const module = await readFile(job.module, "base64");
const browser = await chromium.launch(LAUNCH_OPTIONS);
try {
  const page = await browser.newPage();
  console.log(await page.evaluate(measure, { ...job, module }));
} finally {
  await browser.close();
}
