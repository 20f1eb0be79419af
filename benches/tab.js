// Takes one large file through the page, in a fresh Chromium. compare/tab.py describes the output.

import { readFile, stat } from "node:fs/promises";

import { chromium } from "@playwright/test";

import { button, cell, exportItem, useOnly } from "../tests/browser/page.helpers.js";
import { LAUNCH_OPTIONS } from "../tests/browser/support/chromium.js";
import { serveSite } from "../tests/browser/support/server.js";

/** @import { Browser, Page } from "@playwright/test" */

const PATIENCE_MS = 1_200_000;

/** Runs in the page before its own scripts. Browsers report only the tasks of 50 ms or more. */
function watch() {
  /** @type {{ tasks: number[], memory?: WebAssembly.Memory }} */
  const seen = { tasks: [] };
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
 * Opens a branch, then finds the file's last series and draws it.
 *
 * @param {Page} page
 * @param {string} label
 */
async function browse(page, label) {
  const forecast = cell(page, "Forecast");
  await forecast.getByRole("treeitem").nth(1).click();
  await page.keyboard.press("ArrowRight");
  await forecast.getByRole("treeitem", { level: 3 }).first().click();
  await forecast.getByRole("searchbox").fill(label);
  await forecast.getByRole("treeitem", { name: label }).last().click();
  await button(forecast, "Table").click();
  await forecast.getByRole("group", { name: "Values" }).getByRole("row").nth(1).waitFor();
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
  await useOnly(page, "Exponential smoothing");
  await page.evaluate("seen.tasks.length = 0");

  const steps = {
    "Read, forecast and score": () => page.locator("#data-file").setInputFiles(path).then(() => settle(page)),
    Browse: () => browse(page, label),
    "Long CSV": () => save(page, "Long CSV"),
    Workbook: () => save(page, "Workbook"),
  };
  for (const [step, take] of Object.entries(steps)) {
    const start = performance.now();
    await take();
    const seconds = (performance.now() - start) / 1000;
    const [task, engine] = await page.evaluate("[Math.max(0, ...seen.tasks.splice(0)), seen.memory.grow(0) * 65536]");
    console.log(JSON.stringify({ step, seconds, task, engine, tab: await peakOfTab(browser) }));
  }
} finally {
  await browser.close();
  await site.close();
}
