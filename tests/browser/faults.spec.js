// Faults in the middle of a run. After each, the page must show what an undisturbed run of its notebook shows.

import { engineOf, killEngine, memoryLimit, withPrelude } from "./engine.helpers.js";
import {
  button,
  cell,
  downloadRows,
  drop,
  dropAfresh,
  enter,
  expectSaved,
  expectState,
  exportItem,
  list,
  manyStores,
  recordErrors,
  salesFile,
  showScores,
  STORES,
  useOnly,
} from "./page.helpers.js";
import { expect, test } from "./support/index.js";

/** Runs in the engine's workers. Once `haltsAt` accepts a reply, the engine gets no more turns, but still reads its orders. */
function brake() {
  const [reply, takeTurn] = [self.postMessage, MessagePort.prototype.postMessage];
  let turn;
  self.postMessage = (message, options) => {
    if (self.haltsAt && message.replies?.some(self.haltsAt)) self.isHalted = true;
    reply(message, options);
  };
  MessagePort.prototype.postMessage = function (channel) {
    turn = () => takeTurn.call(this, channel);
    if (!self.isHalted) turn();
  };
  self.goOn = () => {
    [self.haltsAt, self.isHalted] = [undefined, false];
    turn();
  };
}

/** Runs in the page or in a worker, and keeps the memory of its main module as `wasmMemory`. */
function exposeMemory() {
  const { Instance, instantiate } = WebAssembly;
  function kept(instance) {
    self.wasmMemory ??= instance.exports.memory;
    return instance;
  }
  WebAssembly.Instance = new Proxy(Instance, { construct: (_, args) => kept(new Instance(...args)) });
  WebAssembly.instantiate = (module, imports) => instantiate(module, imports).then(kept);
}

let errors;

test.beforeEach(async ({ page }) => {
  errors = recordErrors(page);
  // Memory depends on the number of threads, and so does the size of a slice.
  await page.addInitScript(() => Object.defineProperty(navigator, "hardwareConcurrency", { value: 2 }));
  // On a busy machine any change may be thought long enough to ask first.
  await page.addLocatorHandler(button(page, "Run"), (run) => run.click());
});

test.afterEach(() => expect(errors).toEqual([]));

async function start(page, serve, { file = salesFile(), prelude = `(${brake})()` } = {}) {
  await page.goto((await serve(withPrelude(prelude))).url);
  await useOnly(page, "Exponential smoothing");
  await drop(page, "sales.csv", file);
  await expectState(page, "ready");
}

/** Starts a run, and halts it at the `nth` reply of a kind, or of progress in a stage. Gives the way to let it go on. */
async function haltAt(page, step, startRun, nth = 1) {
  const engine = await engineOf(page);
  await engine.evaluate(([step, nth]) => {
    self.haltsAt = (reply) => (step in reply || reply.progress?.progress.stage === step) && --nth === 0;
  }, [step, nth]);
  await startRun();
  await expect.poll(() => engine.evaluate(() => self.isHalted)).toBe(true);
  await expectState(page, "working");
  return () => engine.evaluate(() => self.goOn());
}

const horizon = (page) => page.getByRole("textbox", { name: "Forecast ahead" });

/** The settings, words and numbers on show as soon as the page says that it is ready, and the forecasts behind them. */
async function shown(page) {
  await showScores(page);
  await expectState(page, "ready");
  const onShow = await page.locator("main").evaluate((main) => ({
    cells: [...main.querySelectorAll("section")].map((cell) => cell.innerText),
    settings: [...main.querySelectorAll("section :is(input, select)")].map((control) => control.value),
    nStale: main.querySelectorAll(".stale, [aria-busy=true]").length,
  }));
  expect(onShow.cells.join()).toContain("same as last year");
  return { ...onShow, forecasts: await downloadRows(page, "Long CSV") };
}

/** A reload has only the saved notebook to go by, and a new engine. */
async function expectAsUndisturbed(page) {
  const disturbed = await shown(page);
  await expectSaved(page);
  await page.reload();
  await expect(cell(page, "Scores")).toBeVisible();
  expect(disturbed).toEqual({ ...(await shown(page)), nStale: 0 });
  return disturbed;
}

test("a run is cancelled at every stage, and carried on", async ({ page, serve }) => {
  await start(page, serve);
  const lookAhead = (periods) => () => enter(page, "Forecast ahead", String(periods));
  for (const [stage, title, change, periods] of [
    ["reading", "Reading the file", () => dropAfresh(page, "shorter.csv", salesFile({ months: 40 })), 12],
    ["fitting", "Fitting models", lookAhead(2), 2],
    ["reconciling", "Reconciling", lookAhead(3), 3],
    ["intervals", "Finding ranges", lookAhead(4), 4],
    ["scoring", "Scoring", lookAhead(5), 5],
  ]) {
    await test.step(title, async () => {
      const goOn = await haltAt(page, stage, change);
      await expect(page.locator(".status-bar")).toContainText(title);
      await button(page, "Cancel").click();
      await goOn();
      await expect(button(page, "Carry on")).toBeVisible();
      await expect(cell(page, "Scores").getByRole("table")).toHaveCount(0);

      await button(page, "Carry on").click();
      const { forecasts } = await expectAsUndisturbed(page);
      expect([forecasts[0].date, forecasts.length]).toEqual(["2024-05-01", 7 * periods]);
    });
  }
});

test("an engine that dies during a fit is restarted, and finishes the new run", async ({ page, serve }) => {
  await start(page, serve, { file: salesFile({ stores: manyStores(200), months: 96 }) });
  // The second slice follows one that fitted some of the series.
  await haltAt(page, "fitting", () => enter(page, "Forecast ahead", "5"), 2);
  await expect(page.locator(".status-bar")).toContainText("Fitting models");
  await killEngine(page);
  await expect(page.getByText("It was restarted")).toBeVisible();
  await expectAsUndisturbed(page);
  await expect(horizon(page)).toHaveValue("5");
});

test("only the last of many quick changes counts", async ({ page, serve }) => {
  await start(page, serve, { file: salesFile({ stores: manyStores(60) }) });
  const goOn = await haltAt(page, "fitting", () => enter(page, "Forecast ahead", "2"));
  await list(page, "Reconciler").selectOption("Blend equally (OLS)");
  await goOn();
  // The pauses grow, so that the changes meet runs at different points.
  await horizon(page).evaluate(async (box) => {
    for (const [idx, ahead] of [3, 9, 4, 12, 3, 8, 10, 6, 11, 7].entries()) {
      await new Promise((resolve) => setTimeout(resolve, idx * idx));
      box.value = String(ahead);
      box.dispatchEvent(new Event("change", { bubbles: true }));
    }
  });
  await expectAsUndisturbed(page);
  await expect(horizon(page)).toHaveValue("7");
  await expect(cell(page, "Scores")).toContainText("Blend equally");
});

test("a change that exhausts the engine's memory says so, and can be taken back", async ({ page, serve }) => {
  await start(page, serve, { file: salesFile({ stores: manyStores(320), months: 30 }), prelude: memoryLimit(65536, 768) });
  await enter(page, "Forecast ahead", "2");
  await button(cell(page, "Forecast"), "More").click();
  await list(page, "Interval method").selectOption("bootstrap");
  const before = await shown(page);
  // These take 55 MB for 341 series, and the engine may have 50.
  await enter(page, "Sample paths", "10000");
  await expectState(page, "problem");
  await expect(page.locator(".status-bar")).toContainText("The engine ran out of memory.");
  await expect(await exportItem(page, "Long CSV")).toBeDisabled();
  await expect(cell(page, "Scores").getByRole("table")).toHaveCount(0);
  await page.keyboard.press("Escape");

  await button(page, "Undo the last change").click();
  expect(await shown(page)).toEqual(before);
});

test("a study that is reloaded midway ends as one that is not", async ({ page, serve }) => {
  await start(page, serve, { file: salesFile({ stores: manyStores(40), months: 60 }) });
  const addStudy = () => button(page.getByRole("group", { name: "Add a cell" }), "Tune").click();
  await haltAt(page, "study", addStudy);
  await expect(cell(page, "Tune").locator(".verdict")).toContainText(/\d+ of 16 trials so far/);
  await expectSaved(page);
  await page.reload();
  await expect(cell(page, "Tune").locator(".verdict")).toContainText("when the teacher chooses");
  // Without the jobs that were kept, the next reload does the whole study in one go.
  await page.evaluate(() => new Promise((done) => (indexedDB.deleteDatabase("tiercast-jobs").onsuccess = done)));
  await expectAsUndisturbed(page);
});

test("a file that overfills the store is forecast, and costs no saved notebook", async ({ page, context, serve }) => {
  const site = await serve();
  await page.goto(`${site.url}blank.html`);
  const session = await context.newCDPSession(page);
  await session.send("Storage.overrideQuotaForOrigin", { origin: new URL(site.url).origin, quotaSize: 500_000 });
  await page.goto(site.url);
  await drop(page, "kept.csv", salesFile());
  await enter(page, "Forecast ahead", "5");
  const before = await shown(page);
  await expectSaved(page);

  const longNames = STORES.map(([region, store]) => [region, store.padEnd(1000, "x")]);
  await dropAfresh(page, "large.csv", salesFile({ stores: longNames, months: 240 }));
  await expect(page.getByText("This browser's store is full")).toBeVisible();
  expect((await shown(page)).forecasts[0].date).toBe("2041-01-01");
  await expect(page.locator(".keeping")).toHaveText("Not saved");

  await page.reload();
  await page.getByRole("button", { name: /^kept/ }).click();
  await expect(cell(page, "Data")).toContainText("kept.csv");
  expect(await shown(page)).toEqual(before);
});

const TEN_YEARS = salesFile({ stores: manyStores(40), months: 120 });
/** No run finds its results in the cache, and none is larger than the one before. */
const CHANGES = {
  settings: (page, run) => enter(page, "Forecast ahead", String(51 - run)),
  files: (page, run) => drop(page, `sales-${run}.csv`, `${TEN_YEARS.trimEnd()}${run}\n`),
};
/**
 * What the runs after the first fifteen, which fill the cache, may add. Each change adds a step to undo, and
 * Leptos keeps about 13 KB for each file, since a dropped memo stays listed with the signals that it read.
 */
const MOST_GROWTH = { engineBytes: 2 ** 20, pageBytes: 750_000, scriptBytes: 500_000, nodes: 200, listeners: 20 };

for (const [what, change] of Object.entries(CHANGES)) {
  test(`fifty runs on new ${what} leave memory flat`, async ({ page, context, serve }) => {
    await page.addInitScript(exposeMemory);
    await start(page, serve, { file: TEN_YEARS, prelude: `(${exposeMemory})()` });
    const [engine, session] = [await engineOf(page), await context.newCDPSession(page)];
    const bytesOf = (owner) => owner.evaluate(() => self.wasmMemory.buffer.byteLength);

    async function sizesAfter(first, last) {
      for (let run = first; run <= last; run++) {
        await change(page, run);
        await expectState(page, "ready");
      }
      await session.send("HeapProfiler.collectGarbage");
      const { usedSize: scriptBytes } = await session.send("Runtime.getHeapUsage");
      const { nodes, jsEventListeners: listeners } = await session.send("Memory.getDOMCounters");
      return { engineBytes: await bytesOf(engine), pageBytes: await bytesOf(page), scriptBytes, nodes, listeners };
    }

    const [early, late] = [await sizesAfter(1, 15), await sizesAfter(16, 50)];
    for (const [name, most] of Object.entries(MOST_GROWTH)) expect(late[name] - early[name], name).toBeLessThanOrEqual(most);
  });
}
