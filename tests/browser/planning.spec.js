// The Forecast cell as a planner uses it: intervals, rules, pins, and views of what reconciling did.

import {
  box,
  button,
  cell,
  download,
  downloadRows,
  drop,
  enter,
  expectState,
  exportItem,
  list,
  numbersIn,
  paste,
  pixelsOf,
  recordStages,
  salesFile,
  selectRow,
  show,
  tableRow,
  useOnly,
} from "./page.helpers.js";
import { expect, sharedData, test } from "./support/index.js";

const [JANUARY, FEBRUARY, DECEMBER] = ["2025 Jan", "2025 Feb", "2025 Dec"];

let errors, forecast;

test.beforeEach(async ({ page, serve }) => {
  errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  await recordStages(page);
  await page.goto((await serve()).url);
  forecast = cell(page, "Forecast");
});

test.afterEach(() => expect(errors).toEqual([]));

async function open(page, text = salesFile()) {
  await drop(page, "sales.csv", text);
  await expectState(page, "ready");
}

async function pinFromTable(page, period, typed) {
  await page.getByRole("button", { name: new RegExp(`: (change|pinned for) ${period}$`) }).click();
  await follow(page).check();
  await page.getByRole("textbox", { name: /^(Value|Sum)$/ }).fill(typed);
  await page.keyboard.press("Enter");
  await expectState(page, "ready");
}

const follow = (page) => box(page, "Let related items follow");
const pins = (page) => page.getByRole("group", { name: "Pins" });
const sumOf = (rows) => rows.reduce((sum, row) => sum + Number(row.forecast), 0);
const lowest = (rows, column) => rows.reduce((least, row) => Math.min(least, Number(row[column])), Infinity);

/** Alder's sales fall in a straight line to almost nothing. */
function fallingFile() {
  let month = 0;
  return salesFile().replace(/("Alder",)[\d.]+/g, (_, start) => `${start}${480 - 10 * month + (month++ % 3)}`);
}

test("nested bands show by default, and their levels and method can be changed", async ({ page }) => {
  await open(page);
  await forecast.locator("canvas").press("ArrowRight");
  await expect(forecast.locator(".tip")).toContainText(/Forecast .*80% range .* to .*95% range .* to .*Click to change/);
  await button(forecast, "Table").click();
  const row = await tableRow(forecast, JANUARY);
  const [[low, high], [lower, higher]] = [row["80% range"], row["95% range"]].map(numbersIn);
  const inOrder = [lower, low, numbersIn(row.Forecast)[0], high, higher];
  expect(inOrder).toEqual([...new Set(inOrder)].sort((a, b) => a - b));

  await button(forecast, "More").click();
  await enter(page, "Interval levels", "50, 120");
  await expect(forecast.getByRole("alert")).toContainText("the level 120");
  await enter(page, "Interval levels", "50%");
  await list(page, "Interval method").selectOption("bootstrap");
  await enter(page, "Sample paths", "20");
  await expectState(page, "ready");
  expect(Object.keys(await tableRow(forecast, JANUARY))).toEqual(["History", "Forecast", "50% range", "Last year"]);
  const paths = await downloadRows(page, "Download sample paths");
  expect([paths.length, Object.keys(paths[0]).at(-1)]).toEqual([7 * 12, "path_20"]);
  expect((await download(page, "Download quantiles")).name).toBe("sales-quantiles.csv");
});

test("intervals that cannot be found are explained, and the forecast stands without them", async ({ page }) => {
  await open(page, salesFile({ stores: ["North", "South"].flatMap((region) => [[region, "Tea"], [region, "Jam"]]) }));
  expect(await page.evaluate(() => window.stages)).toContain("intervals");
  await button(forecast, "More").click();
  await enter(page, "Interval levels", "80");
  await show(page, "Structure");
  await enter(page, "Formula", "region * store");
  await list(page, "Interval method").selectOption("permbu");
  await expect(forecast.locator(".notice")).toContainText("PERMBU needs a tree");
  await expectState(page, "ready");
  await expect(forecast.locator(".legend")).toHaveText("HistoryForecastLast year");
  await list(page, "Interval method").selectOption("bootstrap");
  await expect(forecast.locator(".legend")).toContainText("80% range");
  await expect(forecast.locator(".notice")).toHaveCount(0);
});

test("forecasts stay above zero until that is switched off, and can be whole numbers", async ({ page }) => {
  await open(page, fallingFile());
  await button(forecast, "More").click();
  await expect(box(page, "Never below zero")).toBeChecked();
  expect(lowest(await downloadRows(page, "Long CSV"), "forecast")).toBeGreaterThanOrEqual(0);
  await show(page, "Models");
  await button(page, "Add model").click();
  await page.getByRole("button", { name: "Straight line (drift)" }).click();
  await list(page, "Model").selectOption("Straight line");
  await box(page, "Never below zero").uncheck();
  await expectState(page, "ready");
  expect(lowest(await downloadRows(page, "Long CSV"), "forecast")).toBeLessThan(-10);

  await page.getByRole("checkbox", { name: "clip and sum" }).check();
  await box(page, "Whole numbers").check();
  await expectState(page, "ready");
  await expect(box(page, "Never below zero")).toBeChecked();
  await expect(forecast).toContainText("Adds up on every level");
  const rows = await downloadRows(page, "Long CSV");
  expect(lowest(rows, "forecast")).toBe(0);
  expect(rows.filter((row) => !Number.isInteger(Number(row.forecast)))).toEqual([]);
});

test("a point on the chart is pinned with no refit, while the other cells keep still", async ({ page }) => {
  await open(page);
  const before = await downloadRows(page, "Long CSV");
  await page.evaluate(() => {
    window.stages = [];
    window.touched = [];
    const observer = new MutationObserver((changes) => window.touched.push(...changes.map(({ target }) => target.outerHTML)));
    for (const other of document.querySelectorAll(".cell:not([aria-label=Forecast])")) {
      observer.observe(other, { subtree: true, childList: true, characterData: true, attributeFilter: ["class"] });
    }
  });
  const canvas = forecast.locator("canvas");
  await canvas.click({ position: { x: 90, y: 100 } });
  await expect(page.getByRole("form", { name: "New correction" })).toBeVisible();
  await canvas.click({ position: { x: (await canvas.boundingBox()).width - 10, y: 100 } });
  await follow(page).check();
  await enter(page, "Value", "1,2");
  await expect(page.getByRole("form")).toContainText("cannot be read");
  await enter(page, "Value", "1.2k");
  await expect(pins(page)).toContainText(`Total, ${DECEMBER}: 1,200`);
  await expectState(page, "ready");
  await expect(pins(page)).toContainText(/Moved most.*South \+/);
  await expect(forecast).toContainText("Adds up on every level");
  expect(await pixelsOf(forecast, "--teal")).toBeGreaterThan(5);
  expect(await page.evaluate(() => window.stages)).not.toContain("fitting");
  expect(await page.evaluate(() => window.touched)).toEqual([]);
  const december = (await downloadRows(page, "Long CSV")).filter((row) => row.date === "2025-12-01");
  expect(sumOf(december.filter((row) => row.store))).toBeCloseTo(1200, 6);

  await button(pins(page), "South").click();
  await expect(forecast.getByRole("heading", { level: 3 })).toHaveText("South");
  await button(pins(page), "Undo").click();
  await expectState(page, "ready");
  expect(await downloadRows(page, "Long CSV")).toEqual(before);
});

test("the keyboard pins a percentage, and then a sum over periods", async ({ page }) => {
  await open(page);
  const totals = async () => (await downloadRows(page, "Long CSV")).filter((row) => row.level === "total");
  const before = await totals();
  await forecast.locator("canvas").press("ArrowRight");
  await page.keyboard.press("Enter");
  await page.keyboard.type("+5%");
  for (const key of ["Tab", "Tab", "Space", "Enter"]) await page.keyboard.press(key);
  await expect(forecast.locator("canvas")).toBeFocused();
  await expectState(page, "ready");
  expect((await totals())[0].forecast / before[0].forecast).toBeCloseTo(1.05, 9);

  await forecast.locator("canvas").press("ArrowRight");
  await page.keyboard.press("Enter");
  await follow(page).check();
  await list(page, "To").selectOption(DECEMBER);
  await enter(page, "Sum", "0.01M");
  await expectState(page, "ready");
  expect(sumOf(await totals())).toBeCloseTo(10_000, 6);
  await button(forecast, "Table").click();
  expect(numbersIn((await tableRow(forecast, `${JANUARY} to ${DECEMBER}`)).Forecast)).toEqual([10_000]);

  await button(page, `Remove the pin Total, ${JANUARY}: +5%`).click();
  await expect(pins(page).locator(".pin")).toHaveCount(1);
  await page.keyboard.press("Enter");
  await expect(pins(page).locator(".pin")).toHaveCount(2);
});

test("pins that contradict each other are named, and the forecast stands without them", async ({ page }) => {
  await open(page);
  await button(forecast, "Table").click();
  await pinFromTable(page, FEBRUARY, "500");
  await selectRow(page, "North");
  await expect(forecast.getByRole("heading", { level: 3 })).toHaveText("North");
  await pinFromTable(page, FEBRUARY, "900");
  await expect(pins(page)).toContainText(/cannot all hold.*Total at 500.*North at 900/);
  await expect(forecast).toContainText("Adds up on every level");
  await pinFromTable(page, FEBRUARY, "200");
  await expect(pins(page)).not.toContainText("cannot");
  await expect(pins(page).locator(".pin")).toHaveCount(2);
  expect(numbersIn((await tableRow(forecast, FEBRUARY)).Forecast)).toEqual([200]);
});

test("several pasted cells are refused, in the pin box and in any other box for a number", async ({ page }) => {
  await open(page);
  await button(forecast, "Table").click();
  await forecast.getByRole("button", { name: new RegExp(JANUARY) }).first().click();
  await follow(page).check();
  await page.getByRole("textbox", { name: "Value" }).focus();
  for (const cells of ["5000\t5100\t5200\t5300\r\n", "500\r\n510\r\n"]) {
    await paste(page, cells);
    await expect(page.getByRole("form", { name: "New pin" })).toContainText("several cells");
    await expect(page.getByRole("textbox", { name: "Value" })).toHaveValue("");
  }
  await paste(page, "1 250\r\n");
  await page.keyboard.press("Enter");
  await expect(pins(page).locator(".holds")).toContainText("1,250");

  await page.getByRole("textbox", { name: "Forecast ahead" }).focus();
  await paste(page, "1\t2");
  await expect(page.getByRole("alert")).toContainText("several cells");
});

test("a pin is lit only while it holds, and no choice of period loses it", async ({ page }) => {
  await open(page);
  await button(forecast, "Table").click();
  await pinFromTable(page, JANUARY, "700");
  await pinFromTable(page, FEBRUARY, "800");
  await enter(page, "Forecast ahead", "1");
  await expect(pins(page).locator(".lapsed")).toContainText("800");
  await expect(pins(page).locator(".holds")).toContainText("700");

  await show(page, "Data");
  for (const [period, lit] of [["Month", 1], ["Quarter", 0], ["", 2]]) {
    await list(page, "Sum by").selectOption(period);
    await expectState(page, "ready");
    await expect(pins(page).locator(".pin")).toHaveCount(2);
    await expect(pins(page).locator(".holds")).toHaveCount(lit);
    expect(JSON.parse((await download(page, "Notebook alone")).content).format).toBe(lit ? 1 : 2);
  }
  expect(numbersIn((await tableRow(forecast, FEBRUARY)).Forecast)).toEqual([800]);
});

test("months agree with quarters and years, whose sums can be pinned", async ({ page }) => {
  await open(page);
  await button(forecast, "More").click();
  await list(page, "Longer periods").selectOption("Quarters and years");
  await expectState(page, "ready");
  await button(forecast, "Table").click();
  const quarter = `${JANUARY} to 2025 Mar`;
  const months = (await downloadRows(page, "Long CSV")).filter((row) => row.level === "total");
  expect(numbersIn((await tableRow(forecast, quarter)).Forecast)[0]).toBeCloseTo(sumOf(months.slice(0, 3)), -0.1);
  await pinFromTable(page, quarter, "2,400");
  const sums = await downloadRows(page, "Download sums over longer periods");
  expect(sums.filter((row) => row.level === "total" && Math.abs(row.forecast - 2400) < 1e-6)).toHaveLength(1);
});

test("one switch shows the parts, every reconciler, the residuals and what reconciling moved", async ({ page }) => {
  await open(page);
  const showView = async (view) => {
    if (view.includes("reconcil")) await button(forecast, "Reconciling").click();
    await button(forecast, view).click();
    await expectState(page, "ready");
  };
  await button(forecast, "Table").click();
  const total = numbersIn((await tableRow(forecast, JANUARY)).Forecast)[0];
  await showView("Parts");
  await expect(forecast.locator(".legend")).toHaveText("SouthNorth");
  const parts = await tableRow(forecast, JANUARY);
  expect(numbersIn(parts.North)[0] + numbersIn(parts.South)[0]).toBeCloseTo(total, 0);

  await showView("All reconcilers");
  await expect(forecast.locator(".legend")).toContainText(/Automatic.*Blend all levels.*Add up.*Split the total/);
  await showView("What reconciling moved");
  expect(numbersIn((await tableRow(forecast, "store"))["Gap before (%)"])).toEqual([0]);
  await button(forecast, "Table").click();
  expect((await download(page, "Save the chart as SVG")).content.toString()).toContain("Gap before");

  await showView("Residuals");
  await expect(forecast).toContainText("Fitted model: ");
  await forecast.locator("canvas").last().press("Home");
  await expect(forecast.locator(".tip")).toContainText(/Lag 1Autocorrelation −?0\.\d+.*pure noise/);
});

test("non-negative MinT with intervals runs on one M5 store", async ({ page }) => {
  await useOnly(page, "Occasional demand");
  await open(page);
  await list(page, "Reconciler").selectOption("mint-shrink");
  await page.setInputFiles("#data-file", sharedData("m5/one-store.csv"));
  await expect(cell(page, "Data")).toContainText("one-store.csv");
  await button(forecast, "More").click();
  await box(page, "Never below zero").check();
  await expect(await exportItem(page, "Long CSV")).toBeEnabled({ timeout: 150_000 });
  await expect(list(page, "Reconciler")).toHaveValue("mint-shrink");
  await expect(forecast).toContainText("Adds up on every level");
  await expect(forecast.locator(".legend")).toContainText("80% range95% range");
  const rows = await downloadRows(page, "Long CSV");
  const columns = Object.keys(rows[0]).slice(-5);
  expect(columns[0]).toBe("forecast");
  expect(rows.length).toBeGreaterThan(3049 * 28);
  for (const column of columns) expect(lowest(rows, column)).toBeGreaterThanOrEqual(0);
});
