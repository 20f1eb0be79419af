// Working in the notebook: each cell's controls, the tree, the chart and the downloads.

import {
  button,
  cell,
  download,
  drop,
  enter,
  expectState,
  exportItem,
  gridNames,
  list,
  manyStores,
  openExample,
  pixelsOf,
  recordStages,
  salesFile,
  selectRow,
  show,
  showScores,
  useOnly,
} from "./page.helpers.js";
import { expect, test } from "./support/index.js";

test.beforeEach(async ({ page, serve }) => {
  await recordStages(page);
  await page.goto((await serve({ base: "/tools/tiercast/" })).url);
});

const shownSeries = (page) => cell(page, "Forecast").getByRole("heading", { level: 3 });

test("a series is found by searching, by clicking and by the keyboard", async ({ page }) => {
  await openExample(page, "Australian tourism");
  await page.getByRole("searchbox").fill("west COAST victoria");
  await expect(gridNames(page)).toHaveCount(1);
  await gridNames(page).click();
  await expect(shownSeries(page)).toHaveText("Victoria › Victoria west coast");

  await page.getByRole("searchbox").fill("");
  await expect(gridNames(page)).toHaveCount(7);
  await page.getByRole("treegrid").press("ControlOrMeta+Home");
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Space");
  await expect(gridNames(page)).toHaveCount(12);
  await page.keyboard.press("ArrowDown");
  await expect(shownSeries(page)).toContainText("New South Wales › ");
  await page.keyboard.press("ArrowUp");
  await expect(shownSeries(page)).toHaveText("New South Wales");
});

test("a long list holds only the rows in view, and reaches its end", async ({ page }) => {
  await useOnly(page, "Average so far");
  await drop(page, "stores.csv", salesFile({ stores: manyStores(600), months: 8 }));
  await expectState(page, "ready");
  await page.getByRole("searchbox").fill("store");
  await expect(cell(page, "Forecast")).toContainText("600 found");
  const first = await gridNames(page).first().textContent();
  await page.getByRole("treegrid").press("ControlOrMeta+ArrowDown");
  await expect(page.getByRole("treegrid").getByRole("row").last()).toHaveAttribute("aria-rowindex", "601");
  await page.getByRole("treegrid").scrollIntoViewIfNeeded();
  await expect(gridNames(page).last()).toBeInViewport();
  await expect(gridNames(page).first()).not.toHaveText(first);
  expect(await gridNames(page).count()).toBeLessThan(60);
});

test("the read-out, the table and the CSV agree, and the CSV adds up", async ({ page }) => {
  await openExample(page, "Australian tourism");
  const file = await download(page, "Long CSV");
  expect(file.name).toBe("visitor-nights-forecast.csv");
  const [header, ...lines] = file.content.toString().trim().split(/\r?\n/);
  expect(header).toMatch(/^level,State,Zone,date,model,reconciler,forecast,.*80.*95/);
  expect(lines).toHaveLength(27 * 8);
  const rows = lines.map((line) => line.split(","));
  const sum = (level, date) => rows.reduce((sum, row) => sum + (row[0] === level && row[3] === date ? +row[6] : 0), 0);
  for (const date of new Set(rows.map((row) => row[3]))) {
    for (const level of ["State", "State/Zone"]) expect(sum(level, date) / sum("total", date)).toBeCloseTo(1, 9);
  }

  const first = Math.round(sum("total", "2017-01-01")).toLocaleString("en-US");
  await page.locator("canvas").press("ArrowRight");
  await expect(page.locator(".tip")).toContainText(`2017 Q1Forecast ${first}`);
  await page.locator("canvas").hover({ position: { x: 5, y: 50 } });
  await expect(page.locator(".tip")).toContainText("2009 Q1History");
  await button(page, "All history").click();
  await page.locator("canvas").hover({ position: { x: 6, y: 50 } });
  await expect(page.locator(".tip")).toContainText("1998 Q1History");
  await button(page, "Table").click();
  await expect(page.getByRole("row", { name: /^2017 Q1/ })).toContainText(first);
  await expect(page.getByRole("row", { name: /^2017 Q1/ })).toBeInViewport();
});

test("the chart follows the theme and the window, and is saved as a picture", async ({ page }) => {
  await openExample(page, "Australian tourism");
  await page.emulateMedia({ colorScheme: "dark" });
  await expect.poll(() => pixelsOf(page, "--accent")).toBeGreaterThan(50);
  await page.setViewportSize({ width: 390, height: 800 });
  await expect.poll(() => page.locator("canvas").evaluate((canvas) => canvas.width - canvas.clientWidth)).toBe(0);
  const { content } = await download(page, "Save the chart as PNG");
  expect([content.toString("latin1", 1, 4), content.readUInt32BE(16)]).toEqual(["PNG", 1920]);
});

test("changing the reconciler refits nothing", async ({ page }) => {
  await openExample(page, "Australian tourism");
  expect(await page.evaluate(() => window.stages.splice(0))).toContain("fitting");

  await list(page, "Reconciler").selectOption("Leave as forecast (none)");
  await expect(cell(page, "Forecast")).toContainText("Does not add up");
  await list(page, "Reconciler").selectOption("Blend equally (OLS)");
  await expect(cell(page, "Scores")).toContainText("Blend equallyIn use");
  await expectState(page, "ready");
  await expect(cell(page, "Forecast")).toContainText("Adds up on every level");
  const stages = await page.evaluate(() => window.stages);
  expect(stages).toContain("reconciling");
  expect(stages).not.toContain("fitting");
});

test("top-down on crossed keys offers a path, which mends it", async ({ page }) => {
  await openExample(page, "Prison population");
  await list(page, "Reconciler").selectOption("Split the total (top-down)");
  await expectState(page, "problem");
  await expect(list(page, "Reconciler")).toHaveAttribute("aria-invalid", "true");
  await expect(await exportItem(page, "Long CSV")).toBeDisabled();
  await expect(page.getByText("Adds up on every level")).toHaveCount(0);
  expect(await pixelsOf(page, "--accent")).toBe(0);

  await cell(page, "Forecast").getByRole("alert").getByRole("button", { name: "path" }).first().click();
  await expectState(page, "ready");
  await expect(cell(page, "Forecast")).toContainText("Adds up on every level");
});

test("the structure is changed by lists and by formula, and goes back to automatic", async ({ page }) => {
  await openExample(page, "Prison population");
  await selectRow(page, "Victoria");
  await show(page, "Structure");
  await list(page, "Legal status").selectOption("Left out (summed over)");
  await expect(cell(page, "Structure")).toContainText("27 series on 4 levels");
  await expect(shownSeries(page)).toHaveText("Victoria");
  await selectRow(page, "Total");
  await list(page, "Rows by").selectOption("By Gender");
  await expect(gridNames(page)).toHaveText([/Total/, /Male/, /Female/]);
  await list(page, "Gender").selectOption("Sits inside State");
  await expect(page.getByRole("textbox", { name: "Formula" })).toHaveValue("State/Gender");
  await expect(cell(page, "Structure")).toContainText("25 series on 3 levels");

  await enter(page, "Formula", "State//Gender");
  await expect(cell(page, "Structure").getByRole("alert")).toContainText("lacks a name");
  await enter(page, "Formula", "Planet");
  await expectState(page, "problem");
  await expect(cell(page, "Structure").getByRole("alert")).toContainText("Planet");
  await button(page, "Back to automatic").click();
  await expectState(page, "ready");
  await expect(cell(page, "Structure")).toContainText("81 series on 8 levels");
});

test("a model is added, set, shown, scored and removed", async ({ page }) => {
  await openExample(page, "Australian tourism");
  await show(page, "Models");
  await button(page, "Add model").click();
  await page.getByRole("button", { name: "Exponential smoothing (ETS)" }).click();
  await list(page, "Model").selectOption("Exponential smoothing");
  await button(page, "Exponential smoothing").click();
  await list(page, "Trend").selectOption("Flattening (damped)");
  await button(page, "Why").click();
  await expect(cell(page, "Forecast")).toContainText(/ETS\(.,Ad,.\)/);
  await expect(cell(page, "Scores").getByRole("row", { name: /^Exponential smoothing \(trend: flattening/ })).toHaveCount(2);

  await page.getByRole("button", { name: "Remove Exponential smoothing" }).click();
  await expect(cell(page, "Scores").locator("tbody tr")).toHaveCount(3);
  await expect(list(page, "Model")).toHaveValue("auto");
});

test("the horizon, the windows and the metric change the scores", async ({ page }) => {
  await openExample(page, "Australian tourism");
  await enter(page, "Forecast ahead", "0");
  await expect(cell(page, "Models").getByRole("alert")).toContainText("cannot be 0");
  await enter(page, "Forecast ahead", "4");
  await expect(await showScores(page)).toContainText("2014 Q1 to 2016 Q4");
  await button(cell(page, "Scores"), "More").click();
  await enter(page, "Windows", "1");
  await expect(cell(page, "Scores")).toContainText("2016 Q1 to 2016 Q4");
  await list(page, "Metric").selectOption("Bias");
  await expect(cell(page, "Scores")).toContainText("had a bias of");
  expect((await download(page, "Download scores")).content.toString()).toContain("auto,bottom-up,overall,wape,");
});

test("rows are filtered and summed by another period, and a fresh start forgets that", async ({ page }) => {
  await drop(page, "sales.csv", salesFile());
  await show(page, "Data");
  await button(cell(page, "Data"), "More").click();
  await list(page, "Where the column").selectOption("store");
  await enter(page, "Has the text", "Birch");
  await expect(cell(page, "Structure")).toContainText("6 series");
  await list(page, "Sum by").selectOption("Quarter");
  await expect(cell(page, "Data")).toContainText("2021 Q1 to 2024 Q4");

  await page.setInputFiles("#data-file", { name: "next.csv", mimeType: "text/csv", buffer: Buffer.from(salesFile()) });
  await expect(cell(page, "Data")).toContainText("next.csvSales by quarter");
  await button(page, "Start afresh with it").click();
  await expect(cell(page, "Data")).toContainText("next.csvSales by month");
  await expect(cell(page, "Structure")).toContainText("7 series");
});

test("series that got a simpler model can be listed", async ({ page }) => {
  await drop(page, "sales.csv", `${salesFile()}2024-12-01,South,Elm,40\n`);
  await expectState(page, "ready");
  await show(page, "Models");
  await button(cell(page, "Models"), "Show it").click();
  await expect(page.getByRole("treeitem")).toHaveText([/South › Elm/]);
  await expect(shownSeries(page)).toHaveText("South › Elm");
  await button(page, "Show all series").click();
  await expect(page.getByRole("group", { name: "Needs attention" })).toBeVisible();
});
