// Adding and arranging cells, undo, text, and the gallery.

import { readFileSync } from "node:fs";

import {
  arrange,
  button,
  cell,
  drop,
  expectState,
  list,
  openExample,
  recordErrors,
  recordStages,
  salesFile,
  selectRow,
  showScores,
  tableRow,
} from "./page.helpers.js";
import { expect, test } from "./support/index.js";
import { ROOT } from "./support/paths.js";

test.beforeEach(async ({ page, serve }) => {
  await recordStages(page);
  await page.goto((await serve()).url);
});

const add = (page, kind) => button(page.getByRole("group", { name: "Add a cell" }), kind).click();

async function expectCells(page, kinds) {
  await expect(page.locator(".gutter h2")).toHaveText(["Data", "Drivers", "Structure", "Models", ...kinds]);
}

for (const { group, title, credit } of JSON.parse(readFileSync(`${ROOT}/web/gallery.json`, "utf8"))) {
  test(`the ${group} “${title}” runs`, async ({ page }) => {
    const errors = recordErrors(page);
    await openExample(page, title);
    await expect(cell(page, "Data")).toContainText(credit ?? "Figures: ");
    await expect(page.locator("canvas").first()).toBeVisible();
    await expect(page.getByRole("alert")).toHaveCount(0);
    if (group === "lesson") {
      await expect(cell(page, "Text").getByRole("heading", { name: title })).toBeVisible();
      await expect(page.locator("main")).toContainText(/Change it\..*Question\./s);
      await expect(page.getByText("Answer.")).toBeHidden();
      await button(page, "Expand").click();
      await expect(page.getByText("Answer.")).toBeVisible();
    } else {
      await expect(cell(page, "Forecast")).toContainText("Adds up on every level");
    }
    expect(errors).toEqual([]);
  });
}

test("cells are duplicated, moved, collapsed and deleted, and each step is undone and redone", async ({ page }) => {
  await drop(page, "sales.csv", salesFile());
  await expectState(page, "ready");
  await showScores(page);
  await expect(button(page, "Undo the last change")).toBeDisabled();
  await page.evaluate(() => window.stages.splice(0));

  await arrange(cell(page, "Forecast"), "Duplicate");
  await expectCells(page, ["Forecast", "Forecast", "Scores"]);
  await cell(page, "Forecast 2").getByRole("combobox", { name: "Reconciler" }).selectOption("Leave as forecast (none)");
  await expect(cell(page, "Forecast 2")).toContainText("Does not add up");
  await expect(cell(page, "Forecast")).toContainText("Adds up on every level");
  await expect(cell(page, "Scores").locator(".verdict")).toContainText("The first forecast had");

  await arrange(cell(page, "Forecast 2"), "Move up");
  await expect(cell(page, "Forecast")).toContainText("Does not add up");
  await arrange(cell(page, "Scores"), "Collapse");
  await expect(cell(page, "Scores").getByRole("table")).toBeHidden();
  await arrange(cell(page, "Forecast 2"), "Delete");
  await expectCells(page, ["Forecast", "Scores"]);
  await expectState(page, "ready");
  expect(await page.evaluate(() => window.stages)).not.toContain("fitting");

  for (let step = 0; step < 5; step++) await button(page, "Undo the last change").click();
  await expect(button(page, "Undo the last change")).toBeDisabled();
  await expect(cell(page, "Forecast")).toContainText("Adds up on every level");
  await expect(cell(page, "Scores").getByRole("table")).toBeVisible();
  await page.keyboard.press("ControlOrMeta+Shift+z");
  await button(page, "Redo").click();
  await expect(cell(page, "Forecast 2")).toContainText("Does not add up");

  await add(page, "Scores");
  await expectCells(page, ["Forecast", "Forecast", "Scores", "Scores"]);
  await expect(button(page, "Redo")).toBeDisabled();
  await expect(cell(page, "Scores 2").getByRole("table")).toBeVisible();
});

test("text is set with formulas, one undo takes it back, and it runs and fetches nothing", async ({ page }) => {
  const errors = recordErrors(page);
  await drop(page, "sales.csv", salesFile({ months: 8 }));
  await add(page, "Text");
  const text = [
    "## Plan\n\nThe **sum** is $\\frac{a}{b}$, and $\\frac{$ is broken.",
    "<script>window.ran = true</script> <img src=x onerror='window.ran = true'>",
    "![picture](picture.png) [bad](javascript:window.ran=true) [good](https://example.org/)",
  ];
  await page.getByRole("textbox", { name: "Text, in Markdown" }).fill(text.join("\n\n"));
  await button(page, "Done").click();
  const prose = page.locator(".prose");
  await expect(prose.getByRole("heading")).toHaveText("Plan");
  await expect(prose.locator("math mfrac")).toHaveCount(1);
  await expect(prose).toContainText("<script>window.ran = true</script>");
  await expect(prose.locator("img, script")).toHaveCount(0);
  await expect(prose.getByRole("link")).toHaveText(["good"]);
  expect([await page.evaluate(() => window.ran), errors]).toEqual([undefined, []]);
  await button(page, "Undo the last change").click();
  await expect(prose).toBeEmpty();
});

test("the keyboard alone opens an example, arranges a cell and exports", async ({ page }) => {
  async function press(name) {
    const target = page.getByRole("button", { name }).first();
    await target.waitFor();
    for (let tabs = 0; tabs < 200; tabs++) {
      if (await target.evaluate((element) => element === document.activeElement)) return page.keyboard.press("Enter");
      await page.keyboard.press("Tab");
    }
    throw new Error(`Tab never reaches ${name}.`);
  }
  await press("Australian tourism");
  await expectState(page, "ready");
  await press("Arrange this cell");
  await press("Move down");
  await expectCells(page, ["Scores", "Forecast"]);
  await expect(button(cell(page, "Forecast"), "Arrange this cell")).toBeFocused();
  await expectState(page, "ready");
  await press("Export");
  await page.keyboard.press("Escape");
  await expect(page.getByText("Wide CSV")).toHaveCount(0);
  await press("Export");
  const [file] = await Promise.all([page.waitForEvent("download"), press("Wide CSV")]);
  expect(file.suggestedFilename()).toBe("visitor-nights-forecast-wide.csv");
});

test("the first lesson's answer is what the page shows", async ({ page }) => {
  await openExample(page, "Why forecasts don’t add up");
  await expect(cell(page, "Forecast")).toContainText("Does not add up");
  await list(page, "Model").selectOption("Same as last year");
  await expect(cell(page, "Forecast")).toContainText("Adds up on every level");
});

test("the second lesson's answer is what the page shows", async ({ page }) => {
  await openExample(page, "Bottom-up against top-down");
  const peaks = [];
  for (const name of ["Forecast", "Forecast 2"]) {
    const own = cell(page, name);
    await selectRow(own, "Queensland");
    await expect(own.getByRole("heading", { level: 3 })).toHaveText("Queensland");
    await expectState(page, "ready");
    await button(own, "Table").click();
    const values = [];
    for (const quarter of [1, 2, 3, 4]) values.push(Number((await tableRow(own, `2017 Q${quarter}`)).Forecast.replaceAll(",", "")));
    peaks.push(1 + values.indexOf(Math.max(...values)));
  }
  expect(peaks).toEqual([3, 1]);
});
