// The Tune and Stress cells.

import { checkAccessible } from "./accessibility.helpers.js";
import { box, button, cell, downloadRows, drop, enter, expectState, list, manyStores, recordErrors, salesFile, show } from "./page.helpers.js";
import { expect, test } from "./support/index.js";

let errors;

test.beforeEach(async ({ page, serve }) => {
  errors = recordErrors(page);
  // Counts the bytes of the jobs that the engine has had to do.
  await page.addInitScript(() => {
    window.jobBytes = 0;
    window.Worker = class extends Worker {
      constructor(...args) {
        super(...args);
        this.addEventListener("message", ({ data }) => data.replies?.forEach((reply) => (window.jobBytes += reply.jobs?.bytes.length ?? 0)));
      }
    };
  });
  await page.goto((await serve()).url);
});

test.afterEach(() => expect(errors).toEqual([]));

async function addCell(page, title, file = salesFile()) {
  await drop(page, "sales.csv", file);
  await expectState(page, "ready");
  await button(page.getByRole("group", { name: "Add a cell" }), title).click();
  await expect(cell(page, title)).toBeVisible();
  return cell(page, title);
}

const jobBytes = (page) => page.evaluate(() => window.jobBytes);

test("tuning shows its trials, keeps them for another teacher, and becomes the forecast", async ({ page }) => {
  const tune = await addCell(page, "Tune");
  await expectState(page, "ready");
  await expect(tune.locator(".verdict")).toContainText(/RMSSE is [\d.]+ when the teacher chooses/);
  await expect(tune.getByRole("row", { name: "Oracle, unattainable" })).toBeVisible();
  await checkAccessible(page);
  const before = await jobBytes(page);

  await button(tune, "More").click();
  await list(page, "Teacher 1").selectOption("theta");
  await expect(tune.locator(".verdict")).toContainText("The teacher is “Level and half the trend”");
  expect((await jobBytes(page)) - before).toBeLessThan(before / 10);

  await enter(page, "Leaves", "1..8");
  await expect(tune.getByRole("alert")).toContainText('cannot be "1"');
  await enter(page, "Leaves", "3|5");
  await expectState(page, "ready");
  const trials = await downloadRows(page, "Download trials");
  expect([trials.length, new Set(trials.map((trial) => trial.leaves))]).toEqual([16, new Set(["3", "5"])]);

  await button(tune, "Use for the forecast").click();
  await expectState(page, "ready");
  await show(page, "Models");
  await button(cell(page, "Models"), "More").click();
  await expect(cell(page, "Models")).toContainText(/The forecast uses \d+ of 16 trials/);
  await expect(cell(page, "Scores").locator(".scores")).toContainText("Tuned by the upper levels");
});

test("a study that is cancelled or reloaded carries on where it was", async ({ page }) => {
  const tune = await addCell(page, "Tune", salesFile({ stores: manyStores(200), months: 96 }));
  await enter(page, "Trials", "60");
  await button(page, "Run").click();
  await expect(tune.locator(".verdict")).toHaveText(/^([4-9]|\d\d) of 60 trials so far/, { timeout: 60_000 });
  await button(page, "Cancel").click();
  await list(page, "Table").selectOption("Trials");
  // Its last settings and its scores. Which selectors chose it depends on the other trials.
  const firstRow = () => tune.getByRole("row").nth(1).getByRole("cell").allTextContents().then((all) => all.slice(-8));
  await expect(tune.getByRole("columnheader", { name: "Held out" })).toBeVisible();
  const first = await firstRow();

  await page.reload();
  await expect(tune).toBeVisible();
  await enter(page, "Trials", "2");
  await expectState(page, "ready");
  await page.reload();
  await expect(tune.locator(".verdict")).toContainText("when the teacher chooses");
  expect(await jobBytes(page)).toBe(0);
  await list(page, "Table").selectOption("Trials");
  await expect.poll(firstRow).toEqual(first);
});

test("a stress test previews, ranks, draws its three figures and exports", async ({ page }) => {
  await page.setViewportSize({ width: 390, height: 900 });
  const stress = await addCell(page, "Stress");
  await expectState(page, "ready");
  await expect(stress.locator(".verdict")).toContainText("holds up best");
  await expect(stress.getByRole("columnheader", { name: "Time warp" })).toBeVisible();
  await checkAccessible(page);
  await list(page, "Change").selectOption("Scaling");
  for (const title of ["Ranks", "Distances between series", "Error against intensity"]) {
    await list(page, "Chart").selectOption(title);
    await expect(stress.getByRole("heading", { name: `${title}, Scaling` })).toBeVisible();
  }
  await list(page, "Table").selectOption("Errors at the highest intensity");
  await expect(stress.getByRole("columnheader")).toHaveText(["Data", "Method", "MASE", "MAE"]);

  const preview = stress.getByRole("group", { name: "Preview" });
  await preview.getByRole("slider").fill("6");
  await expect(preview).toContainText("Jitter: σ = 3.");
  const changed = await downloadRows(page, "Download this data set");
  await preview.getByRole("slider").fill("0");
  await expect(preview).toContainText("nothing changes");
  const unchanged = await downloadRows(page, "Download this data set");
  expect([changed.length, unchanged[0].value]).toEqual([4 * 48, "100"]);
  expect(changed[0].value).not.toBe("100");

  await button(stress, "More").click();
  await box(stress, "Branch loss").check();
  await expect(stress).toContainText("branch loss, North to South");
  await enter(page, "Samples", "1000");
  await expect(stress.getByRole("button", { name: /^Use \d+ samples$/ })).toBeVisible();
});
