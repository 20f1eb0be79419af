// The check step: files as people have them, how each was read, and how to read it otherwise.

import {
  box,
  button,
  cell,
  choose,
  drop,
  enter,
  expectState,
  gridNames,
  list,
  paste,
  salesFile,
  show,
  useOnly,
} from "./page.helpers.js";
import { expect, sharedData, test } from "./support/index.js";

/** @import { Page } from "@playwright/test" */

let errors, data, table;

test.beforeEach(async ({ page, serve }) => {
  errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  await page.goto((await serve()).url);
  data = cell(page, "Data");
  table = page.getByRole("group", { name: "The table as read" });
});

test.afterEach(() => expect(errors).toEqual([]));

/**
 * @param {Page} page
 * @param {string} text
 */
async function check(page, text) {
  await drop(page, "sales.csv", text);
  await expectState(page, "ready");
  await show(page, "Data");
}

test("a pivot table in a workbook is read with no help", async ({ page }) => {
  await page.setInputFiles("#data-file", sharedData("as-saved/excel_pivot_coffee.xlsx"));
  await expectState(page, "ready");
  await expect(cell(page, "Structure")).toContainText("5 series on 2 levels");
  await show(page, "Data");
  await expect(data).toContainText(/sum to 45,134\.2\d, over 44 months/);
  await expect(table.locator(".aside").first()).toBeVisible();
});

test("a workbook's sheets can be chosen", async ({ page }) => {
  await useOnly(page, "Average so far");
  await page.setInputFiles("#data-file", sharedData("as-saved/abs_cattle_slaughtered.xls"));
  await expect(data).toContainText("abs_cattle");
  await expect(page.locator("main")).toHaveAttribute("data-state", /ready|problem/);
  await show(page, "Data");
  await list(page, "Sheet").selectOption("Index");
  await expect(table).toContainText("Time Series Workbook");
  await list(page, "Sheet").selectOption("Data1");
  await expect(table).not.toContainText("Time Series Workbook");
  await expect(table).toContainText("Series Type");
});

test("subtotal rows are set aside and greyed, unless they are wanted", async ({ page }) => {
  await page.setInputFiles("#data-file", sharedData("awkward/total-rows.csv"));
  await expectState(page, "ready");
  await show(page, "Data");
  await expect(data).toContainText("sum to 18,364.60");
  await expect(table.locator(".aside").getByRole("rowheader", { name: /Total$/ }).first()).toBeAttached();
  await button(data, "More").click();
  await box(page, "Read totals as ordinary series").check();
  await expect(table.getByRole("rowheader", { name: /Total$/ })).toHaveCount(0);
  await expect(data).toContainText(/sum to (?!18,364)/);
  await button(data, "Read it automatically again").click();
  await expect(data).toContainText("sum to 18,364.60");
});

test("an ambiguous file gets a question with a button for each answer", async ({ page }) => {
  await page.setInputFiles("#data-file", sharedData("awkward/either-date-order.csv"));
  await expectState(page, "problem");
  await expect(data.getByRole("alert").getByRole("button")).toHaveText(["Day first (31/12)", "Month first (12/31)"]);
  await expect(table).toBeVisible();
  await button(page, "Day first (31/12)").click();
  await expectState(page, "ready");
  await expect(data).toContainText("by month");
  await show(page, "Data");
  await list(page, "Date order").selectOption("Month first (12/31)");
  await expect(data).toContainText("by day");
});

test("a bad number far down is named, marked and in sight, and can be treated as missing", async ({ page }) => {
  const lines = salesFile().split("\n");
  lines[120] = lines[120].replace(/[\d.]+$/, "1O4");
  await drop(page, "typo.csv", lines.join("\n"));
  await expectState(page, "problem");
  await expect(data.getByRole("alert")).toContainText(/row 121.*sales.*1O4/i);
  await expect(table.locator(".bad")).toHaveText(["1O4"]);
  await expect(table.locator(".bad")).toBeInViewport();
  await button(page, "Treat “1O4” as missing").click();
  await expectState(page, "ready");
  await show(page, "Data");
  await button(data, "Remove: “1O4” counts as missing").click();
  await expectState(page, "problem");
});

test("each column names its role, which can be changed there", async ({ page }) => {
  await check(page, salesFile());
  for (const [column, role] of Object.entries({ date: "Dates", region: "Key", store: "Key", sales: "Values" })) {
    await expect(list(page, `Role of ${column}`)).toHaveValue(role);
  }
  await list(page, "Role of region").selectOption("Not used");
  await expect(cell(page, "Structure")).toContainText("5 series on 2 levels");
  await list(page, "Role of region").selectOption("Automatic");
  await expect(cell(page, "Structure")).toContainText("7 series on 3 levels");
});

test("the guesses are shown, and the table follows a change to any", async ({ page }) => {
  const rows = salesFile().replaceAll('","', "/").replace("region,store", "place").replaceAll(",", ";").replaceAll(".", ",");
  await check(page, `Monthly sales\n\n${rows}`);
  await button(data, "More").click();
  await expect(list(page, "Between cells").locator("option:checked")).toHaveText("Automatic: Semicolon");
  await expect(list(page, "Numbers").locator("option:checked")).toHaveText("Automatic: 1.234,5");
  await expect(page.getByRole("textbox", { name: "Header row" })).toHaveValue("3");
  await expect(table.getByRole("row", { name: /^1 Title/ })).toContainText("Monthly sales");

  await list(page, "Split into keys").selectOption("place");
  await enter(page, "At each", "/");
  await expect(cell(page, "Structure")).toContainText("7 series on 3 levels");
  await enter(page, "Last row", String(3 + 3 * 48));
  await expect(data).toContainText("144 rows");
  await enter(page, "Start at", "2022-01-01");
  await expect(data).toContainText("2022 Jan to 2024 Dec");
  await list(page, "Between cells").selectOption("Tab");
  await expectState(page, "problem");
  await expect(list(page, "Role of sales")).toHaveCount(0);
});

test("each report has its remedy", async ({ page }) => {
  const text = salesFile()
    .replace(/^2024.*Dogwood.*\n/gm, "")
    .replace(/^2022-03.*Birch.*\n/m, "")
    .replace(/^(2022-06.*Alder",).*/m, "$19000");
  await check(page, text);
  await expect(data.getByRole("listitem")).toContainText(["9000", "1 value was missing", "1 series stops"]);
  await button(data, "Leave out stopped series").click();
  await expect(cell(page, "Structure")).toContainText("6 series");
  await button(data, "Replace outliers").click();
  await expect(button(data, "Replace outliers")).toHaveCount(0);
  await button(data, "Count gaps as zero").click();
  await expect(data).not.toContainText("interpolated from");
  await expectState(page, "ready");
});

test("cells pasted on the page are read, and a paste in a box or of one word is not", async ({ page }) => {
  await expectState(page, "empty");
  await paste(page, salesFile().replaceAll('"', "").replaceAll(",", "\t").replaceAll("\n", "\r\n"));
  await expect(data).toContainText("Pasted cellsSales by month, 2021 Jan to 2024 Dec");
  await expectState(page, "ready");

  await page.getByRole("searchbox").focus();
  await paste(page, "Cedar");
  await expect(gridNames(page)).toHaveText([/Cedar/]);
  await page.getByRole("searchbox").blur();
  await paste(page, "Cedar");
  await expect(page.getByRole("alert")).toContainText("not a table");
  await expect(data).toContainText("192 rows");
});

test("next month's file keeps every setting and further file", async ({ page }) => {
  await useOnly(page, "Average so far");
  await check(page, salesFile());
  await list(page, "Role of region").selectOption("Not used");
  await enter(page, "Forecast ahead", "3");
  await expectState(page, "ready");
  await drop(page, "events.csv", "date,event\n2022-03-01,Fair\n2023-03-01,Fair\n", data);
  const expectSettings = async (summary) => {
    await expect(data).toContainText(summary);
    await expect(cell(page, "Structure")).toContainText("5 series on 2 levels");
    await expect(page.getByRole("textbox", { name: "Forecast ahead" })).toHaveValue("3");
    await show(page, "Data");
    await expect(list(page, "event")).toBeVisible();
    await expectState(page, "ready");
  };
  await expectSettings("2024 Dec");

  await choose(page, button(data, "Replace with a newer file"), "january.csv", salesFile({ months: 49 }));
  await expectSettings("january.csvSales by month, 2021 Jan to 2025 Jan");

  for (const [months, target] of [[50, undefined], [51, data], [52, cell(page, "Structure")], [53, cell(page, "Models")]]) {
    await drop(page, `${months} months.csv`, salesFile({ months }), target);
    await expect(cell(page, "Set-up")).toContainText(`Took "${months} months.csv" for a newer version`);
    await expectSettings(`${months * 4} rows`);
  }

  await button(page, "Start afresh with it").click();
  await expect(cell(page, "Structure")).toContainText("7 series on 3 levels");
  await button(page, "Use its settings").click();
  await expectSettings("53 months.csvSales by month, 2021 Jan to 2025 May");
  await expect(cell(page, "Set-up")).not.toContainText("newer version");
});
