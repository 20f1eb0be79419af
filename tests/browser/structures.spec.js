// Structures beyond nested columns, and forecasts that were made elsewhere.

import {
  box,
  button,
  cell,
  choose,
  download,
  downloadRows,
  drop,
  dropAfresh,
  enter,
  expectState,
  gridNames,
  list,
  openExample,
  pixelsOf,
  salesFile,
  show,
  showScores,
  tableRow,
} from "./page.helpers.js";
import { expect, test } from "./support/index.js";

const PARENTS = 'child,parent\nFirm,\nAlder,Firm\n<b>Chain</b>,Firm\nBirch,<b>Chain</b>\nCoast,<b>Chain</b>\nCedar,Coast\nDogwood,Coast\n';

let errors, structure;

test.beforeEach(async ({ page, serve }) => {
  errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  await page.goto((await serve()).url);
  structure = cell(page, "Structure");
});

test.afterEach(() => expect(errors).toEqual([]));

async function open(page, text = salesFile()) {
  await drop(page, "sales.csv", text);
  await expectState(page, "ready");
}

/** The page's own forecasts before reconciling, as a file that could have come from elsewhere. */
async function baseForecasts(page, name = "Long CSV") {
  await list(page, "Reconciler").selectOption("none");
  await expectState(page, "ready");
  const { content } = await download(page, name);
  await list(page, "Reconciler").selectOption("ols");
  await expectState(page, "ready");
  return content.toString();
}

function expectSameForecasts(found, expected) {
  const sorted = (rows) => rows.map((row) => Number(row.forecast)).sort((a, b) => a - b);
  expect(sorted(found)).toEqual(sorted(expected).map((value) => expect.closeTo(value, 6)));
}

test("the summing matrix is a picture, with a read-out, a table and an export", async ({ page }) => {
  await open(page);
  await show(page, "Structure");
  await button(structure, "Summing matrix").click();
  await expect(structure.getByRole("heading", { level: 3 })).toHaveText("Summing matrix: 7 by 4");
  await expect.poll(() => pixelsOf(structure, "--accent")).toBeGreaterThan(1000);
  await structure.locator("canvas").press("End");
  await expect(structure.locator(".tip")).toContainText("Column 4Total: row 1region: row 3store: row 7");
  const [file] = await Promise.all([page.waitForEvent("download"), button(structure, "Save the chart as PNG").click()]);
  expect(file.suggestedFilename()).toBe("sales-summing-matrix.png");
  await button(structure, "Table").click();
  expect(Object.values(await tableRow(structure, "Column 2"))).toEqual(["1", "2", "5"]);
});

test("levels between the total and the bottom can be left out", async ({ page }) => {
  await openExample(page, "Prison population");
  await show(page, "Structure");
  const boxes = structure.getByRole("checkbox");
  for (const end of [boxes.first(), boxes.last()]) await expect(end).toBeDisabled();
  await box(structure, "State").uncheck();
  await expect(structure).toContainText("73 series on 7 levels");
  await expectState(page, "ready");
  const heading = (name) => cell(page, "Scores").getByRole("columnheader", { name, exact: true });
  await showScores(page);
  await expect(heading("Gender")).toBeVisible();
  await expect(heading("State")).toHaveCount(0);
  await expect(cell(page, "Forecast")).toContainText("Adds up on every level");

  await enter(page, "Formula", "Gender");
  await expect(structure).toContainText("3 series on 2 levels");
});

test("a parent-child table of uneven depth takes the editor's place, until it is removed", async ({ page }) => {
  await open(page, salesFile().replace(/region,|"North",|"South",/g, ""));
  await show(page, "Structure");
  await choose(page, button(page, "Choose a hierarchy file"), "tree.csv", PARENTS.replace("Dogwood,Coast\n", ""));
  await expect(structure.getByRole("alert")).toContainText("Dogwood");
  await drop(page, "tree.csv", PARENTS, structure);
  await expectState(page, "ready");
  await expect(list(page, "store")).toHaveCount(0);
  await expect(gridNames(page)).toHaveText([/Total/, /<b>Chain<\/b>/, /Alder/]);
  await expect(cell(page, "Forecast")).toContainText("Adds up on every level");

  await button(page, "Remove tree.csv").click();
  await expect(structure).toContainText("5 series on 2 levels");
  await expect(list(page, "store")).toBeVisible();
});

test("own forecasts dropped on the Models cell are reconciled like the built-in ones", async ({ page }) => {
  await open(page);
  const base = await baseForecasts(page);
  const expected = await downloadRows(page, "Long CSV");
  const models = cell(page, "Models");
  await drop(page, "plan.csv", base.replace(/^.*Birch,2025-02-01.*\n/m, ""), models);
  await expect(page.getByRole("alert")).toContainText(/Birch.*2025-02-01/);
  await drop(page, "plan.csv", base, models);
  await expectState(page, "ready");
  await expect(cell(page, "Data")).toContainText("sales.csv");
  await expect(list(page, "Model")).toHaveValue("base:file=plan.csv");
  expectSameForecasts(await downloadRows(page, "Long CSV"), expected);

  await dropAfresh(page, "other.csv", salesFile());
  await expect(cell(page, "Data")).toContainText("other.csv");
  await expect(models).not.toContainText("plan.csv");
});

test("own forecasts of past periods are scored beside the built-in ones", async ({ page }) => {
  await open(page, salesFile({ months: 36 }));
  const base = await baseForecasts(page);
  await drop(page, "longer.csv", salesFile());
  await expect(cell(page, "Data")).toContainText("longer.csv");
  await button(await showScores(page), "More").click();
  await enter(page, "Windows", "1");
  await show(page, "Models");
  await button(page, "Add model").click();
  await choose(page, page.getByRole("button", { name: "Your own forecasts" }), "plan.csv", base);
  const scored = (name) => cell(page, "Scores").getByRole("row", { name }).locator("td");
  await expect(scored(/^Your own forecasts.* Add up/)).toHaveCount(4);
  await expect(scored(/^Your own forecasts.* Add up/)).toHaveText(await scored(/^Automatic Add up/).allTextContents());
});

test("hierarchicalforecast's three tables are written, and read back", async ({ page }) => {
  await open(page);
  await button(cell(page, "Forecast"), "More").click();
  const base = await baseForecasts(page, "For hierarchicalforecast forecasts");
  const expected = await downloadRows(page, "Long CSV");
  const history = (await download(page, "For hierarchicalforecast history")).content.toString();
  const matrix = (await download(page, "For hierarchicalforecast summing matrix")).content.toString();
  expect(history).toMatch(/^unique_id,ds,y/);

  await drop(page, "Y_df.csv", history);
  await expect(cell(page, "Data")).toContainText("Y_df.csvY by month");
  await drop(page, "S_df.csv", matrix, structure);
  await expect(structure).toContainText("7 series on 3 levels from S_df.csv");
  await drop(page, "Y_hat_df.csv", base, cell(page, "Models"));
  await expectState(page, "ready");
  expectSameForecasts(await downloadRows(page, "Long CSV"), expected);
});
