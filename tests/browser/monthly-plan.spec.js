// A planner's month: the grid and its overrides, what lies behind the forecast, and the next month's data.

import { readFileSync } from "node:fs";

import { checkAccessible } from "./accessibility.helpers.js";
import {
  box,
  button,
  cell,
  choose,
  download,
  downloadRows,
  drop,
  enter,
  expectSaved,
  expectState,
  exportItem,
  gridRow,
  list,
  openExample,
  paste,
  pixelsOf,
  recordErrors,
  recordStages,
  salesFile,
  selectRow,
  show,
  showScores,
} from "./page.helpers.js";
import { expect, test } from "./support/index.js";
import { ROOT } from "./support/paths.js";

/** Positions in a row of the grid. */
const [NEXT, JANUARY, FEBRUARY] = [0, 3, 4];

let errors, forecast;

test.beforeEach(async ({ page, serve }) => {
  errors = recordErrors(page);
  await recordStages(page);
  await page.goto((await serve()).url);
  forecast = cell(page, "Forecast");
});

test.afterEach(() => expect(errors).toEqual([]));

const example = (name) => readFileSync(`${ROOT}/web/examples/${name}`, "utf8");
const shownSeries = () => forecast.getByRole("heading", { level: 3 });

async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

async function openTool(page, name) {
  await button(forecast, "Tools").click();
  await forecast.getByRole("button", { name: new RegExp(`^${name}`) }).click();
}

test("the grid takes typing, ranges and blocks by the keyboard, and all of it survives a reload", async ({ page }) => {
  await drop(page, "sales.csv", salesFile());
  const [total, south, north] = [await gridRow(page, "Total"), await gridRow(page, "South"), await gridRow(page, "North")];
  await page.evaluate(() => window.stages.splice(0));
  await page.getByRole("treegrid").press("ArrowDown");
  await page.keyboard.type("+50\n");
  await press(page, "Tab");
  await page.keyboard.type("Festival\n");
  expect((await gridRow(page, "Total"))[JANUARY]).toBe(total[JANUARY] + 50);
  expect(await gridRow(page, "North")).toEqual(north);
  await expect(forecast.locator(".headline")).toContainText("Overrides+501 in force");
  expect(await page.evaluate(() => window.stages)).not.toContain("fitting");

  await page.getByRole("treegrid").press("Shift+ArrowRight");
  await page.keyboard.type("-10%\n");
  expect((await gridRow(page, "North"))[FEBRUARY] / north[FEBRUARY]).toBeCloseTo(0.9, 2);
  await press(page, "Delete");
  expect(await gridRow(page, "North")).toEqual(north);

  await press(page, "Escape");
  await page.keyboard.type("9000\n");
  await expect(page.getByRole("alertdialog")).toContainText("times the forecast");
  await press(page, "Enter", "ArrowUp", "ArrowRight");
  await paste(page, "500\t510\r\n300\t\r\n");
  await expect(button(page, "Overrides (4)")).toBeVisible();
  await expectState(page, "ready");
  await press(page, "Shift+ArrowRight", "ControlOrMeta+C");
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe("500\t510\n");
  await press(page, "ControlOrMeta+R");
  expect((await gridRow(page, "South")).slice(JANUARY, JANUARY + 3)).toEqual([south[JANUARY] + 50, 500, 500]);
  await press(page, "ControlOrMeta+Z", "Shift+Space");
  expect((await gridRow(page, "Statistical"))[NEXT]).toBe(south[NEXT]);
  expect((await gridRow(page, "Override: Festival"))[JANUARY]).toBe(50);

  await list(page, "Columns").selectOption("Quarters");
  await showScores(page);
  await list(page, "Metric").selectOption("mape");
  const quarters = await gridRow(page, "South");
  expect(quarters[JANUARY]).toBeCloseTo(south[JANUARY] + 50 + 500 + 510, -0.5);
  await expectSaved(page);
  await page.reload();
  expect(await gridRow(page, "South")).toEqual(quarters);
  await expect(shownSeries()).toHaveText("South");
  await expect(cell(page, "Scores").locator("tbody td").first()).toHaveText(/^\d+\.\d%$/);

  await button(page, "Overrides (4)").click();
  const log = await download(page, "Export the log");
  await drop(page, "log.csv", log.content.toString());
  await button(page, "Remove the repeats").click();
  expect(await gridRow(page, "South")).toEqual(quarters);
});

test("a shock is marked and can be rejected, a past span ignored, and an item launched", async ({ page }) => {
  await drop(page, "sales.csv", salesFile().replace(/(2024-10-01,"North","Alder",).*/, "$13000"));
  const cleaned = (await gridRow(page, "North"))[NEXT];
  expect(await pixelsOf(forecast, "--warning")).toBeGreaterThan(5);
  await button(forecast, "1 adjustment").click();
  await expect(page.getByRole("group", { name: "Adjustments" })).toContainText("Was 3.0k");
  await button(forecast, "Reject: North › Alder, 2024 Oct").click();
  expect((await gridRow(page, "North"))[NEXT]).not.toBe(cleaned);
  await forecast.getByRole("button", { name: /^Undo: / }).click();
  expect((await gridRow(page, "North"))[NEXT]).toBe(cleaned);

  await selectRow(page, "South");
  await expect(shownSeries()).toHaveText("South");
  await forecast.locator("canvas").press("ArrowLeft");
  await press(page, "Enter");
  await list(page, "From").selectOption("2024 Nov");
  await page.getByRole("textbox", { name: "Reason" }).fill("Strike");
  await button(page, "Ignore").click();
  await expectState(page, "ready");
  expect(JSON.stringify(await downloadRows(page, "Adjustments CSV"))).toContain("Strike");

  const before = await gridRow(page, "Total");
  await openTool(page, "New and ending items");
  for (const [name, text] of [["New store", "Yew"], ["Like", "Cedar"], ["Times", "0.4"]]) {
    await page.getByRole("textbox", { name }).fill(text);
  }
  await list(page, "From").selectOption("2025 Feb");
  await button(page, "Add the item").click();
  const after = await gridRow(page, "Total");
  expect([after[JANUARY], after[FEBRUARY] > before[FEBRUARY] + 40]).toEqual([before[JANUARY], true]);
});

test("the tutorial's month runs on the first example", async ({ page }) => {
  await openExample(page, "Drink sales");
  await expect(forecast.locator(".headline")).toContainText(/Next 12 months.*80% likely.*Typically off by\d+%/);
  const attention = page.getByRole("group", { name: "Needs attention" });
  await button(attention, "Next").click();
  await expect(shownSeries()).not.toHaveText("Total");
  await button(attention, "Reviewed").click();
  await expect(attention).toContainText(/1 of \d+ done/);

  await button(forecast, "Why").click();
  await expect(forecast.locator(".legend")).toContainText(/Level.*Season.*Price/);
  await show(page, "Drivers");
  expect(Number((await page.getByRole("textbox", { name: "Elasticity of Price" }).inputValue()).replace("−", "-"))).toBeCloseTo(-1.4, 0);
  await list(page, "Add a country").selectOption("DE");
  await list(page, "Choose a state or province").selectOption("DE-BY");
  await page.getByRole("button", { name: /^Remove .*, Germany$/ }).click();
  await enter(page, "Elasticity of Price", "-1");
  await expectState(page, "ready");
  await list(page, "Scenario").selectOption("New scenario…");
  await button(page, "Draw it").click();
  await expect(forecast.getByRole("alert")).toContainText("Type a value such as");
  await enter(page, "Change", "+25%");
  await expect(forecast.locator(".scenario")).toContainText(/Price \+25% from 2026 Jan\. The total is .*\(−(19|20)\.\d%\)/);

  await drop(page, "drink-budget.csv", example("drink-budget.csv"), cell(page, "Forecast"));
  await expect(forecast.locator(".headline")).toContainText("Against budget");
  const units = (await gridRow(page, "Total"))[NEXT];
  await list(page, "Units or money").selectOption("Price");
  expect((await gridRow(page, "Total"))[NEXT] / units).toBeGreaterThan(15);
  await list(page, "Units or money").selectOption("Units");
  await openTool(page, "Stock");
  await expect(page.getByRole("group", { name: "Safety stock" }).getByRole("row")).toHaveCount(25);

  await selectRow(page, "Total");
  await press(page, "ArrowRight", "ArrowRight", "ArrowRight", "ArrowRight");
  await page.keyboard.type("+40%\n");
  await expectState(page, "ready");
  await (await exportItem(page, "For upload")).click();
  await expect(button(page, "Download for upload")).toBeEnabled();
  await enter(page, "Date format", "MM.YYYY");
  await box(page, "Semicolons and decimal commas").check();
  await expectState(page, "ready");
  await checkAccessible(page);
  expect((await download(page, "Download for upload")).content.toString()).toMatch(/^Month;Region;Customer;Product;Cases\r?\n01\.2026;/);
  await button(page, "Close the file for upload").click();

  await choose(page, button(page, "New month’s data"), "january.csv", example("drink-sales-january.csv"));
  await expect(cell(page, "Set-up")).toContainText("Kept the 2026 Jan plan");
  await expectState(page, "ready");
  await expect(cell(page, "Scores").locator(".verdict")).toContainText("Past overrides added");
  await expect(page.getByRole("group", { name: "Past plans" })).toContainText(/Error by lag.*Actual against plan.*This plan against the last/);
  await checkAccessible(page);
});

test("a headcount is not summed over time, until the user says that it adds up", async ({ page }) => {
  await drop(page, "staff.csv", salesFile().replace("sales", "employees"));
  const total = await gridRow(page, "Total");
  await expect(forecast.locator(".headline")).toContainText(`2025 Dec${total[NEXT].toLocaleString("en")}`);
  await expect(forecast.locator(".headline")).toContainText("On 2024 Dec");
  await page.getByRole("treegrid").press("Home");
  await press(page, "ArrowRight");
  await page.keyboard.type("1200\n");
  await expect(forecast.getByRole("alert")).toContainText("do not add up over time");
  await list(forecast, "Columns").selectOption("Years");
  await expect(forecast).toContainText("Each column has the last of its periods");
  expect((await gridRow(page, "Total")).slice(3)).toEqual([total[NEXT]]);

  await show(page, "Data");
  await button(cell(page, "Data"), "Add them up").click();
  await expect(forecast.locator(".headline")).toContainText("Next 12 months");
  await expect.poll(async () => (await gridRow(page, "Total"))[NEXT] / total[NEXT]).toBeGreaterThan(9);
});
