// Training a network in the page.

import { button, cell, drop, enter, expectState, list, recordErrors, salesFile, show } from "./page.helpers.js";
import { expect, test } from "./support/index.js";

let errors;

test.beforeEach(async ({ page, serve }) => {
  errors = recordErrors(page);
  await page.goto((await serve()).url);
});

test.afterEach(() => expect(errors).toEqual([]));

test("a long training shows its estimate, then its curves, and can be stopped", async ({ page }) => {
  await drop(page, "sales.csv", salesFile({ months: 96 }));
  await expectState(page, "ready");
  await show(page, "Models");
  await button(page, "Add model").click();
  await page.getByRole("button", { name: "Recurrent network (RNN)" }).click();
  await expectState(page, "ready");
  await list(page, "Model").selectOption("Recurrent network");
  await button(cell(page, "Models"), "Recurrent network").click();
  await button(page, "Advanced").click();
  await enter(page, "Patience", "1000");
  await enter(page, "Epochs", "1000");
  await expect(page.locator(".status-bar")).toContainText(/This change takes .* (seconds|minutes?)/);
  await button(page, "Run").click();
  const models = cell(page, "Models");
  await expect(models).toContainText(/Epoch \d+ did best/);
  await button(page, "Stop and keep the best so far").click();
  await expectState(page, "ready");
  await expect(models).toContainText(/Training was stopped after \d+ epochs? of 1000/);
  await expect(button(page, "Stop and keep the best so far")).toBeHidden();
  await expect(cell(page, "Scores").locator(".scores")).toContainText("Recurrent network");

  await expect(models).toContainText(/Stopped: Recurrent network.* after \d+ epochs?/);
  await button(page, "Train on").click();
  await expect(button(page, "Stop and keep the best so far")).toBeVisible();
  await expect(button(page, "Train on")).toBeHidden();
});

test("the lesson on HiReD draws all that it learned, and its answer holds", async ({ page }) => {
  await page.getByRole("button", { name: "A network that knows the hierarchy" }).click();
  await expectState(page, "ready");
  const models = cell(page, "Models");
  await expect(models.getByRole("heading", { name: "The two parts of a forecast, Total" })).toBeVisible();
  const titles = await list(page, "Chart").getByRole("option").allTextContents();
  expect(titles).toHaveLength(7);
  const pictures = new Set();
  for (const title of titles) {
    await list(page, "Chart").selectOption(title);
    await expect(models.getByRole("heading", { name: title })).toBeVisible();
    pictures.add(await models.locator("canvas").evaluate((canvas) => canvas.toDataURL()));
  }
  expect(pictures.size).toBe(7);

  await list(page, "Chart").selectOption("Incoherence by level");

  await button(models, "Table").click();
  const gap = models.getByRole("row", { name: /^Total/ }).getByRole("cell");
  await expect(gap).toHaveText(/[1-9]/);
  await models.getByTitle("Settings").click();
  await list(page, "Parts").selectOption("autoregression");
  await expectState(page, "ready");
  await expect(gap).toHaveText(/^0(\.0*)?$/);
});
