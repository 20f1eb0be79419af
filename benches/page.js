// Times what a user waits for in the page, in a fresh Chromium. compare/page.py describes the output.

import { chromium } from "@playwright/test";

import { LAUNCH_OPTIONS } from "../tests/browser/support/chromium.js";
import { serveSite } from "../tests/browser/support/server.js";

/** Someone takes at least this long to find a file. */
const PAUSE_MS = 1500;
const PATIENCE_MS = 600_000;

/**
 * Runs in the page before its own scripts. Choosing a file starts a new list of marks, and each mark
 * keeps the time at which it was first reached.
 */
function watch() {
  /** @type {Map<string, number>} */
  const marks = new Map();
  /** @param {string} name */
  const mark = (name) => marks.has(name) || marks.set(name, performance.now());
  addEventListener("change", () => marks.clear() ?? mark("start"), true);

  globalThis.Worker = class extends Worker {
    /** @param {ConstructorParameters<typeof Worker>} args */
    constructor(...args) {
      super(...args);
      this.addEventListener("message", ({ data }) => {
        for (const reply of data.replies ?? []) {
          if (reply.answer?.answer.Ok?.series?.base) mark("answered");
        }
      });
    }
  };
  const { stroke } = CanvasRenderingContext2D.prototype;
  CanvasRenderingContext2D.prototype.stroke = function (/** @type {any} */ ...args) {
    // A microtask runs when the whole chart has been painted.
    if (marks.has("answered")) queueMicrotask(() => mark("drawn"));
    Reflect.apply(stroke, this, args);
  };
  function onChange() {
    const state = document.querySelector("main")?.dataset.state;
    if (state === "ready") mark("ready");
    if (state === "empty" && document.getElementById("data-file")) mark("usable");
  }
  const changes = { subtree: true, childList: true, attributeFilter: ["data-state"] };
  new MutationObserver(onChange).observe(document, changes);
  Object.assign(globalThis, { marks });
}

/**
 * The seconds from the choice of the file to each mark, once the page is ready.
 *
 * @param {import("@playwright/test").Page} page
 * @returns {Promise<Record<string, number>>}
 */
async function marksWhenReady(page) {
  const hasEnded = "marks.has('ready') || document.querySelector('main').dataset.state === 'problem'";
  await page.waitForFunction(hasEnded, undefined, { polling: 250, timeout: PATIENCE_MS });
  /** @type {Record<string, number>} */
  const marks = await page.evaluate("Object.fromEntries(marks)");
  if (!marks.ready) throw new Error(await page.getByRole("alert").first().innerText());
  return Object.fromEntries(Object.entries(marks).map(([name, at]) => [name, (at - marks.start) / 1000]));
}

const site = await serveSite();
const browser = await chromium.launch(LAUNCH_OPTIONS);
try {
  const page = await browser.newPage({ bypassCSP: true });
  await page.addInitScript(watch);
  await page.waitForTimeout(PAUSE_MS);
  await page.goto(site.url);
  await page.waitForTimeout(PAUSE_MS);
  await page.waitForFunction("marks.has('usable')");
  const load = await page.evaluate("marks.get('usable') / 1000");
  await page.locator("#data-file").setInputFiles(process.argv[2]);
  const { drawn, ready } = await marksWhenReady(page);
  console.log(JSON.stringify({ load, chart: drawn, ready }));
} finally {
  await browser.close();
  await site.close();
}
