// Long runs that are cancelled, replaced or lost with their worker.

import { button, cell, drop, enter, expectState, list, manyStores, openExample, salesFile } from "./page.helpers.js";
import { expect, test } from "./support/index.js";

test.beforeEach(async ({ page, serve }) => {
  // Stands between the page and its workers, so that a run lasts until the test lets it go on.
  await page.addInitScript(() => {
    const held = [];
    window.release = () => {
      window.isHolding = false;
      for (const deliver of held.splice(0)) deliver();
    };
    window.Worker = class extends Worker {
      set onmessage(listener) {
        super.onmessage = (event) => {
          const hasResult = event.data.replies?.some((reply) => reply.cell);
          if (window.isHolding && (hasResult || held.length > 0)) held.push(() => listener(event));
          else listener(event);
        };
      }
    };
  });
  await page.goto((await serve()).url);
});

const hold = (page) => page.evaluate(() => (window.isHolding = true));
const release = (page) => page.evaluate(() => window.release());

/** Makes the engine's newest worker throw, as it does when its module traps. */
async function killEngine(page) {
  for (const worker of page.workers().reverse()) {
    // The pool's workers never return to their event loop, so they cannot be asked their names.
    const pause = new Promise((resolve) => setTimeout(resolve, 2000));
    if ((await Promise.race([worker.evaluate(() => self.name).catch(() => ""), pause])) !== "tiercast-engine") continue;
    await worker.evaluate(() =>
      setTimeout(() => {
        throw new Error("killed by the test");
      }),
    );
    return;
  }
  throw new Error("The page has no engine to kill.");
}

test("a run is cancelled, and carried on", async ({ page }) => {
  await hold(page);
  await drop(page, "stores.csv", salesFile({ stores: manyStores(3000) }));
  await expectState(page, "working");
  await expect(page.getByRole("progressbar")).toHaveAttribute("value", /\d/);
  await button(page, "Cancel").click();
  await release(page);
  await expect(button(page, "Carry on")).toBeVisible();
  await expect(cell(page, "Scores")).toContainText("Not scored yet");
  await expect(button(page, "Download CSV")).toBeDisabled();

  await button(page, "Carry on").click();
  await expect(cell(page, "Scores")).toContainText("error than");
  await expectState(page, "ready");
  await expect(cell(page, "Forecast")).toContainText("Adds up on every level");
});

test("a second file dropped during the first replaces it", async ({ page }) => {
  await hold(page);
  await drop(page, "first.csv", salesFile({ stores: manyStores(3000) }));
  await expect(button(page, "Cancel")).toBeVisible();
  await drop(page, "second.csv", salesFile());
  await release(page);
  await expectState(page, "ready");
  expect(await cell(page, "Data").textContent()).toContain("second.csv");
  expect(await cell(page, "Structure").textContent()).toContain("7 series on 3 levels");
  expect(await page.getByRole("treeitem").count()).toBe(3);
});

test("old scores are marked until new ones replace them", async ({ page }) => {
  await openExample(page, "Australian tourism");
  await hold(page);
  await enter(page, "Forecast ahead", "4");
  await expectState(page, "working");
  await expect(cell(page, "Scores").locator("[aria-busy=true] table")).toHaveCount(1);
  await expect(button(page, "Download CSV")).toBeDisabled();
  await release(page);
  await expectState(page, "ready");
  await expect(page.locator("[aria-busy=true], .stale")).toHaveCount(0);
});

test("a change that would take long shows its estimate and waits", async ({ page }) => {
  await drop(page, "stores.csv", salesFile({ stores: manyStores(800), months: 360 }));
  await expectState(page, "ready");
  await button(cell(page, "Scores"), "More").click();
  await hold(page);
  await enter(page, "Forecast ahead", "1");
  await enter(page, "Windows", "250");
  await release(page);
  await expect(page.getByText(/This change takes about/)).toBeVisible();
  await expect(cell(page, "Scores")).toContainText("Not scored yet");
  await button(page, "Run").click();
  await expectState(page, "working");
  await expect(cell(page, "Forecast")).toContainText("Adds up on every level");
});

test("a dead engine restarts once by itself, then on a click, with the notebook intact", async ({ page }) => {
  await drop(page, "sales.csv", salesFile());
  await list(page, "Reconciler").selectOption("Blend equally (OLS)");
  await expect(cell(page, "Scores")).toContainText("Blend equally");
  await expectState(page, "ready");
  const scores = await cell(page, "Scores").textContent();

  await killEngine(page);
  await expect(page.getByText("It was restarted")).toBeVisible();
  await expectState(page, "ready");
  expect(await cell(page, "Scores").textContent()).toBe(scores);

  await killEngine(page);
  await expectState(page, "problem");
  await button(page, "Restart").click();
  await expectState(page, "ready");
  expect(await cell(page, "Scores").textContent()).toBe(scores);
});
