// Long runs that are cancelled, replaced or lost with their worker.

import { killEngine } from "./engine.helpers.js";
import {
  button,
  cell,
  drop,
  enter,
  expectState,
  exportItem,
  gridNames,
  list,
  manyStores,
  openExample,
  salesFile,
  show,
  showScores,
  useOnly,
} from "./page.helpers.js";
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
          const isHeld = (reply) => reply.cell && (!window.heldKind || window.heldKind in reply.cell.result);
          const replies = event.data.replies ?? [];
          if (window.isHolding && held.length === 0 && replies.some(isHeld)) {
            const rest = replies.splice(replies.findIndex(isHeld));
            listener(event);
            held.push(() => listener({ data: { ...event.data, replies: rest } }));
          } else if (window.isHolding && held.length > 0) held.push(() => listener(event));
          else listener(event);
        };
      }
    };
  });
  await page.goto((await serve()).url);
});

const hold = (page) => page.evaluate(() => (window.isHolding = true));
const release = (page) => page.evaluate(() => window.release());

test("a run is cancelled, and carried on", async ({ page }) => {
  await useOnly(page, "Exponential smoothing");
  await hold(page);
  await drop(page, "stores.csv", salesFile({ stores: manyStores(300) }));
  await expectState(page, "working");
  await expect(page.getByRole("progressbar")).toHaveAttribute("value", /\d/);
  await button(page, "Cancel").click();
  await release(page);
  await expect(button(page, "Carry on")).toBeVisible();
  await expect(cell(page, "Scores")).toContainText("Not scored yet");
  await expect(await exportItem(page, "Long CSV")).toBeDisabled();

  await button(page, "Carry on").click();
  await expect(cell(page, "Scores")).toContainText("error than");
  await expectState(page, "ready");
  await expect(cell(page, "Forecast")).toContainText("Adds up on every level");
});

test("curves show while trees are trained, which can be cancelled and carried on", async ({ page }) => {
  await drop(page, "sales.csv", salesFile());
  await expectState(page, "ready");
  await page.evaluate(() => (window.heldKind = "loss"));
  await hold(page);
  await button(page, "Loss").click();
  const loss = cell(page, "Loss");
  await expect(loss.locator(".legend")).toContainText("Squared, training");
  await expect(loss).toContainText("Training under each loss");
  await button(page, "Cancel").click();
  await release(page);
  await expect(loss).toContainText("Not compared yet");
  await expect(cell(page, "Scores")).toContainText("same as last year");

  await button(page, "Carry on").click();
  await expect(loss).toContainText("The hierarchical loss had");
  await expectState(page, "ready");
});

test("a joined file survives a dead engine", async ({ page }) => {
  await drop(page, "sales.csv", salesFile());
  await expectState(page, "ready");
  await drop(page, "events.csv", "date,event\n2022-03-01,Fair\n2023-03-01,Fair\n", cell(page, "Data"));
  await expectState(page, "ready");
  await show(page, "Drivers");
  await expect(list(page, "event")).toBeVisible();
  await killEngine(page);
  await expect(page.getByText("It was restarted")).toBeVisible();
  await expectState(page, "ready");
  await expect(list(page, "event")).toBeVisible();
});

test("a second file dropped during the first replaces it", async ({ page }) => {
  await hold(page);
  await drop(page, "first.csv", salesFile({ stores: manyStores(300) }));
  await expect(button(page, "Cancel")).toBeVisible();
  await drop(page, "second.csv", salesFile());
  await release(page);
  await expectState(page, "ready");
  expect(await cell(page, "Data").textContent()).toContain("second.csv");
  expect(await cell(page, "Structure").textContent()).toContain("7 series on 3 levels");
  expect(await gridNames(page).count()).toBe(3);
});

test("old scores are marked until new ones replace them", async ({ page }) => {
  await openExample(page, "Australian tourism");
  await showScores(page);
  await hold(page);
  await enter(page, "Forecast ahead", "4");
  await expectState(page, "working");
  await expect(cell(page, "Scores").locator("[aria-busy=true] table")).toHaveCount(1);
  await expect(await exportItem(page, "Long CSV")).toBeDisabled();
  await release(page);
  await expectState(page, "ready");
  await expect(page.locator("[aria-busy=true], .stale")).toHaveCount(0);
});

test("a change that would take long shows its estimate and waits", async ({ page }) => {
  await useOnly(page, "Exponential smoothing");
  await drop(page, "stores.csv", salesFile({ stores: manyStores(100), months: 360 }));
  await expectState(page, "ready");
  await button(await showScores(page), "More").click();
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
