// Takes one large file through the page, in a fresh Chromium. compare/tab.py describes the output.

import { readFile, stat } from "node:fs/promises";

import { chromium } from "@playwright/test";

import { cell, exportItem } from "../tests/browser/page.helpers.js";
import { LAUNCH_OPTIONS } from "../tests/browser/support/chromium.js";
import { serveSite } from "../tests/browser/support/server.js";

/** @import { Browser, Page } from "@playwright/test" */

const PATIENCE_MS = 1_200_000;
const OVERRIDES = ["+50", "+10%", "-20", "+3%", "+70"];
/** Long enough for all that an override sets off to end. */
const PAUSE_MS = 3000;

/** Runs in the page before its own scripts. Browsers report only the tasks of 50 ms or more. */
function watch() {
  /** @type {{ tasks: number[], memory?: WebAssembly.Memory, key: number, grid: number, chart: number }} */
  const seen = { tasks: [], key: 0, grid: 0, chart: 0 };
  const note = (/** @type {PerformanceObserverEntryList} */ list) =>
    seen.tasks.push(...list.getEntries().map((task) => task.duration));
  new PerformanceObserver(note).observe({ type: "longtask" });
  globalThis.Worker = class extends Worker {
    /** @param {ConstructorParameters<typeof Worker>} args */
    constructor(...args) {
      super(...args);
      this.addEventListener("message", ({ data }) => (seen.memory = data.pool?.memory ?? seen.memory));
    }
  };
  addEventListener("keydown", () => (seen.key = performance.now()), true);
  let total = "";
  new MutationObserver(() => {
    const shown = document.querySelector("[role=treegrid] [role=rowheader]")?.closest("[role=row]")?.textContent ?? "";
    if (shown !== total) [total, seen.grid] = [shown, performance.now()];
  }).observe(document, { subtree: true, childList: true, characterData: true });
  const { stroke } = CanvasRenderingContext2D.prototype;
  CanvasRenderingContext2D.prototype.stroke = function (/** @type {any} */ ...args) {
    Reflect.apply(stroke, this, args);
    seen.chart = performance.now();
  };
  Object.assign(globalThis, { seen });
}

/** @param {Page} page */
async function settle(page) {
  const hasEnded = "['ready', 'problem'].includes(document.querySelector('main').dataset.state)";
  await page.waitForFunction(hasEnded, undefined, { polling: 250 });
  if ((await page.locator("main").getAttribute("data-state")) !== "ready") {
    throw new Error(await page.getByRole("alert").first().innerText());
  }
}

/**
 * Types overrides under the total. It gives the median seconds until both the total and the chart have last changed.
 *
 * @param {Page} page
 */
async function override(page) {
  const waits = [];
  await page.getByRole("treegrid").press("ArrowDown");
  for (const change of OVERRIDES) {
    await page.keyboard.type(change);
    await page.waitForTimeout(PAUSE_MS / 3);
    await page.keyboard.press("Enter");
    await page.waitForTimeout(PAUSE_MS);
    /** @type {number[]} */
    const after = await page.evaluate("[seen.grid - seen.key, seen.chart - seen.key]");
    if (Math.min(...after) <= 0) throw new Error(`The override ${change} was not shown.`);
    waits.push(Math.max(...after) / 1000);
    for (const key of ["ArrowUp", "ArrowRight"]) await page.keyboard.press(key);
  }
  return waits.sort((one, other) => one - other)[waits.length >> 1];
}

/**
 * Finds the file's last series and draws it.
 *
 * @param {Page} page
 * @param {string} label
 */
async function browse(page, label) {
  const forecast = cell(page, "Forecast");
  await forecast.getByRole("searchbox").fill(label);
  await forecast.getByRole("treegrid").getByRole("rowheader", { name: label }).last().click();
  await forecast.getByRole("heading", { level: 3, name: label }).waitFor();
}

/**
 * @param {Page} page
 * @param {string} name
 */
async function save(page, name) {
  const [file] = await Promise.all([page.waitForEvent("download"), (await exportItem(page, name)).click()]);
  if ((await stat(await file.path())).size === 0) throw new Error(`${name} is empty.`);
}

/**
 * The most that the tab's process has held, with its workers and compiled code. Only Linux tells.
 *
 * @param {Browser} browser
 */
async function peakOfTab(browser) {
  if (process.platform !== "linux") return null;
  const { processInfo } = await (await browser.newBrowserCDPSession()).send("SystemInfo.getProcessInfo");
  const tabs = processInfo.filter(({ type }) => type === "renderer");
  const reports = await Promise.all(tabs.map(({ id }) => readFile(`/proc/${id}/status`, "utf8")));
  return Math.max(...reports.map((report) => 1024 * Number(/VmHWM:\s*(\d+)/.exec(report)?.[1])));
}

const [path, label] = process.argv.slice(2);
const site = await serveSite();
const browser = await chromium.launch(LAUNCH_OPTIONS);
try {
  const page = await browser.newPage({ bypassCSP: true });
  page.setDefaultTimeout(PATIENCE_MS);
  await page.addInitScript(watch);
  await page.goto(site.url);
  // The page's own loading is no part of computing.
  await page.locator("main[data-state=empty]").waitFor();
  await page.waitForTimeout(PAUSE_MS);
  await page.evaluate("seen.tasks.length = 0");

  const steps = {
    "Read, forecast and score": () => page.locator("#data-file").setInputFiles(path).then(() => settle(page)),
    "An override": () => override(page),
    Browse: () => browse(page, label),
    "Long CSV": () => save(page, "Long CSV"),
    Workbook: () => save(page, "Workbook"),
  };
  for (const [step, take] of Object.entries(steps)) {
    const start = performance.now();
    const seconds = (await take()) ?? (performance.now() - start) / 1000;
    const [task, engine] = await page.evaluate("[Math.max(0, ...seen.tasks.splice(0)), seen.memory.grow(0) * 65536]");
    console.log(JSON.stringify({ step, seconds, task, engine, tab: await peakOfTab(browser) }));
  }
} finally {
  await browser.close();
  await site.close();
}
