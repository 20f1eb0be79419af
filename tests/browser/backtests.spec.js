// The Scores cell's leaderboard, windows and charts, and the models that are made of other models.

import {
  box,
  button,
  cell,
  downloadRows,
  drop,
  dropAfresh,
  enter,
  expectState,
  list,
  numbersIn,
  pixelsOf,
  salesFile,
  selectRow,
  show,
  showScores,
  STORES,
  tableRow,
} from "./page.helpers.js";
import { expect, test } from "./support/index.js";

let errors, scores;

test.beforeEach(async ({ page, serve }) => {
  errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  await page.goto((await serve()).url);
  await drop(page, "sales.csv", salesFile({ months: 72 }));
  await expectState(page, "ready");
  scores = await showScores(page);
});

test.afterEach(() => expect(errors).toEqual([]));

async function addModel(page, title) {
  await show(page, "Models");
  await button(page, "Add model").click();
  await page.getByRole("button", { name: title }).click();
  await expectState(page, "ready");
}

const row = (name) => scores.getByRole("row", { name });
const column = async (position) => (await scores.locator(`td:nth-of-type(${position})`).allTextContents()).map(Number);
const rising = (values) => values.toSorted((a, b) => a - b);

test("the sentence describes the forecast in use, and says what could be chance", async ({ page }) => {
  await expect(scores.locator(".verdict")).toContainText(/^This forecast had \d+% less error than “same as last year” in 3/);
  // Forecasts that add up already are the same under every reconciler.
  await addModel(page, "Straight line (drift)");
  await button(page, "Remove Automatic").click();
  await expect(scores.locator(".verdict")).toContainText(/^This forecast had (?!.*did better)/);
  await button(scores, "More").click();
  await enter(page, "Windows", "1");
  await expect(scores.locator(".verdict")).toContainText("in 1 backtest, which is too few");
});

test("the leaderboard sorts by any level, and a row is used for the forecast", async ({ page }) => {
  await addModel(page, "Average so far (mean)");
  const overall = (await column(4)).slice(0, -1);
  expect(overall).toEqual(rising(overall));
  await button(scores, "Total").click();
  await button(scores, "Total").click();
  await expect(scores.getByRole("columnheader", { name: "Total" })).toHaveAttribute("aria-sort", "descending");
  const totals = (await column(1)).slice(0, -1);
  expect(totals).toEqual(rising(totals).reverse());
  await expect(scores.getByRole("row").last()).toContainText("Baseline");

  await button(scores, "Use for the forecast: Average so far, Add up").click();
  await expectState(page, "ready");
  await expect(scores.locator("[aria-current]")).toContainText("Average so farAdd upIn use");
  await expect(scores.locator("tbody tr")).toHaveCount(5);
  expect((await downloadRows(page, "Long CSV"))[0]).toMatchObject({ model: "mean", reconciler: "bottom-up" });
});

test("a score opens its worst series, with forecasts over actuals", async ({ page }) => {
  const score = row(/^Same as last year/).locator("td button").nth(2);
  await score.click();
  const worst = page.getByRole("group", { name: "Worst series" });
  await expect(worst.locator(".ranking button")).toHaveCount(STORES.length);
  await expect(worst.locator("canvas")).toBeInViewport({ ratio: 0.9 });
  const own = (await worst.locator(".ranking .number").allTextContents()).map(Number);
  expect(own).toEqual(rising(own).reverse());
  expect(own.reduce((sum, value) => sum + value) / own.length).toBeCloseTo(Number(await score.textContent()), 2);
  for (const colour of ["--ink", "--accent"]) expect(await pixelsOf(worst, colour)).toBeGreaterThan(50);

  await worst.getByRole("button", { name: "Cedar" }).click();
  await expect(worst.getByRole("heading").last()).toHaveText("South › Cedar");
  await button(worst, "Table").click();
  expect((await tableRow(worst, "2025 Jan")).Forecast).toBe((await tableRow(worst, "2024 Jan")).Actual);
  await score.click();
  await expect(worst).toHaveCount(0);
});

test("windows overlap and slide, and their scores show by step and by window", async ({ page }) => {
  await button(scores, "More").click();
  await enter(page, "Windows", "40");
  await expect(scores.locator(".notice")).toContainText("at most 5 windows");
  await scores.getByRole("button", { name: /^Score \d+ windows/ }).click();
  await expect(scores.locator(".notice")).toHaveCount(0);
  await enter(page, "Windows", "4");
  await enter(page, "Step between windows", "2");
  await expect(scores.locator(".verdict")).toContainText("in 4 backtests, which overlap");
  await expectState(page, "ready");
  const expanding = await column(4);
  await list(page, "Each window learns from").selectOption("The latest periods (sliding)");
  await expect(page.getByRole("textbox", { name: "Sliding length" })).toHaveValue("54");
  await enter(page, "Sliding length", "30");
  await expectState(page, "ready");
  expect(await column(4)).not.toEqual(expanding);

  await list(page, "View of the scores").selectOption("By window");
  await button(scores, "Table").click();
  await expect(scores.getByRole("rowheader")).toHaveText(["2025 Jul", "2025 Sep", "2025 Nov", "2026 Jan"]);
  await list(page, "View of the scores").selectOption("By step ahead");
  await expect(scores.getByRole("rowheader")).toHaveCount(12);
  for (const [table, heading] of [["step", "step"], ["window", "window"], ["series", "store"]]) {
    expect((await downloadRows(page, `Download by ${table}`))[0]).toHaveProperty(heading);
  }
});

test("levels, prices and further reconcilers change the leaderboard", async ({ page }) => {
  await button(scores, "More").click();
  for (const level of ["Total", "region"]) await box(scores, level).uncheck();
  await box(scores, "Blend equally").check();
  await expect(scores.locator("tbody tr")).toHaveCount(4);
  await expectState(page, "ready");
  expect(await column(4)).toEqual(await column(3));

  const prices = STORES.map(([, store], idx) => `2021-01-01,${store},${idx === 0 ? 1000 : 1}`);
  await drop(page, "prices.csv", ["date,store,price", ...prices].join("\n"), cell(page, "Data"));
  await list(page, "Metric").selectOption("WRMSSE");
  await expect(cell(page, "Drivers")).toContainText("Joined on");
  await expectState(page, "ready");
  const byOwnValues = await column(3);
  await list(page, "WRMSSE weighs series by").selectOption("Their values × price");
  await expectState(page, "ready");
  expect(await column(3)).toHaveLength(4);
  expect(await column(3)).not.toEqual(byOwnValues);
});

test("intervals are scored only on demand, with a calibration plot", async ({ page }) => {
  await button(scores, "More").click();
  const metrics = async () => (await downloadRows(page, "Download scores")).map((row) => row.metric);
  expect(await metrics()).not.toContain("coverage");
  await list(page, "View of the scores").selectOption("Calibration");
  await expect(scores.locator(".verdict")).toContainText(/had a coverage of \d+% with its 80% ranges/);
  await expectState(page, "ready");
  expect(await metrics()).toContain("coverage");
  await button(scores, "Table").click();
  const [half, most] = [await tableRow(scores, "50%"), await tableRow(scores, "95%")];
  expect(numbersIn(most.Ideal)).toEqual([95]);
  expect(numbersIn(most.Automatic)[0]).toBeGreaterThan(numbersIn(half.Automatic)[0]);

  await list(page, "Metric").selectOption("MASE");
  await expect(list(page, "View of the scores")).toHaveValue("By level");
  await expectState(page, "ready");
  expect(await metrics()).not.toContain("coverage");
});

test("a combination is put together from lists, with settings for its parts", async ({ page }) => {
  await addModel(page, "Several together (combination)");
  await list(page, "Model").selectOption("Several together");
  await button(page, "Several together").click();
  await list(page, "Model 2").selectOption("Leave this one out");
  await list(page, "Model 3").selectOption("naive");
  await button(page, "Settings of Model 1").click();
  await list(page, "Trend").selectOption("damped");
  await expectState(page, "ready");
  await expect(list(page, "Model")).toHaveValue("combination:models=(ets:trend=damped)+theta+naive");
  await expect(cell(page, "Forecast")).toContainText("Adds up on every level");
});

test("a level gets a model of its own, until another file is opened", async ({ page }) => {
  await addModel(page, "A model for each level");
  await list(page, "Model").selectOption("A model for each level");
  await button(page, "A model for each level").click();
  await list(page, "Other levels").selectOption("ets");
  await list(page, "region").selectOption("arima");
  await button(page, "Why").click();
  await expect(cell(page, "Forecast")).toContainText("Fitted model: ETS(");
  await selectRow(page, "North");
  await expect(cell(page, "Forecast")).toContainText("Fitted model: ARIMA(");

  await dropAfresh(page, "other.csv", salesFile().replace("region", "area"));
  await expect(cell(page, "Data")).toContainText("other.csv");
  await expectState(page, "ready");
  await expect(list(page, "Model")).toHaveValue("by-level:default=ets");
});

test("on a phone, the mark of the row in use lies over no score", async ({ page }) => {
  await page.setViewportSize({ width: 390, height: 900 });
  await list(page, "Reconciler").selectOption({ label: "Blend by past error (WLS, variance)" });
  const chosen = scores.locator("[aria-current]");
  await expect(chosen).toContainText("Blend by past errorIn use");
  await expectState(page, "ready");
  const mark = await chosen.getByRole("button", { name: /^In use/ }).boundingBox();
  const lefts = await chosen.locator("td").evaluateAll((all) => all.map((score) => score.getBoundingClientRect().left));
  expect(lefts).toHaveLength(4);
  expect(mark.x + mark.width).toBeLessThanOrEqual(Math.min(...lefts));
});
