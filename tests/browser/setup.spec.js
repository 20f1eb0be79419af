// The set-up line, and files that come together or month by month.

import { checkAccessible } from "./accessibility.helpers.js";
import { box, button, cell, download, downloadRows, drop, dropAll, enter, expectState, list, recordErrors, salesFile, show } from "./page.helpers.js";
import { expect, sharedData, test } from "./support/index.js";

const [HEADER, ...ROWS] = salesFile().trim().split("\n");
const rowsOf = (pattern) => [HEADER, ...ROWS.filter((row) => pattern.test(row)), ""].join("\n");

let errors, line;

test.beforeEach(async ({ page, serve }) => {
  errors = recordErrors(page);
  await page.goto((await serve()).url);
  line = cell(page, "Set-up");
});

test.afterEach(() => expect(errors).toEqual([]));

test("an ordinary file opens on one sentence, whose words change what is forecast", async ({ page }) => {
  const rows = ROWS.map((row, idx) => `${row},${10 + (idx % 7)}`);
  await drop(page, "sales.csv", [`${HEADER},units`, ...rows].join("\n"));
  await expectState(page, "ready");
  for (const name of ["Data", "Structure", "Models"]) await expect(cell(page, name)).toBeHidden();
  await expect(cell(page, "Forecast").locator("canvas")).toBeInViewport({ ratio: 1 });

  await list(page, "What to forecast").selectOption({ label: "units" });
  await list(page, "Forecast by").selectOption("quarter");
  await expectState(page, "ready");
  await enter(page, "Forecast ahead", "2");
  await expectState(page, "ready");
  await expect(cell(page, "Data")).toContainText("Units by quarter");
  await expect(line).toContainText("quarters ahead");

  await button(line, "region › store").click();
  await checkAccessible(page);
  await box(line, "store").uncheck();
  await expect(line).toContainText("3 series");
  await box(line, "store").check();
  await expect(button(line, "region › store")).toBeVisible();
  await expectState(page, "ready");
  const totals = (await downloadRows(page, "Long CSV")).filter((row) => row.level === "total");
  expect(totals.map((row) => row.date)).toEqual(["2025-01-01", "2025-04-01"]);
});

test("a warning opens its cell until it is shut, and a fault keeps the structure's editor in view", async ({ page }) => {
  await drop(page, "sales.csv", salesFile({ stores: [["North", "Alder"], ["North", "Birch"], ["North", "Total"]] }));
  await expect(cell(page, "Data").locator("li.warning")).toBeVisible();
  await button(line, "Data").click();
  await expect(cell(page, "Data")).toBeHidden();

  await drop(page, "tree.csv", "child,parent\nFirm,\nAlder,Firm\n", cell(page, "Structure"));
  await expect(cell(page, "Structure").getByRole("alert")).toBeVisible();
  await expect(page.getByRole("textbox", { name: "Formula" })).toBeVisible();
});

test("files that are dropped together are each used in their role, and saved", async ({ page }) => {
  const bare = (text) => text.replace(/region,|"North",|"South",/g, "");
  await dropAll(page, {
    "stores.csv": "store,area\nAlder,Hills\nBirch,Hills\nCedar,Coast\nDogwood,Coast\n",
    "early.csv": bare(rowsOf(/^202[12]/)),
    "events.csv": "date,event\n2022-03-01,Fair\n2023-03-01,Fair\n",
    "late.csv": bare(rowsOf(/^202[34]/)),
    "notes.txt": "Ask about the fair.",
  });
  await expectState(page, "ready");
  await expect(line).toContainText('Did not use "notes.txt"');
  for (const isReloaded of [false, true]) {
    if (isReloaded) await page.reload();
    await expectState(page, "ready");
    await expect(cell(page, "Data")).toContainText("2021 Jan to 2024 Dec · 192 rows");
    await expect(line).toContainText(/7 series.*\d drivers?/);
    const { format, files } = JSON.parse((await download(page, "Notebook alone")).content);
    expect([format, files.further.length]).toEqual([2, 3]);
  }
});

test("a file of the new months alone adds its rows, which can be undone", async ({ page }) => {
  await drop(page, "sales.csv", rowsOf(/^202[123]/));
  await expectState(page, "ready");
  await drop(page, "2024.csv", rowsOf(/^2024/), cell(page, "Data"));
  await expect(line).toContainText('Added the rows of "2024.csv"');
  await expect(cell(page, "Data")).toContainText("2021 Jan to 2024 Dec · 192 rows");
  await button(page, "Undo the last change").click();
  await expect(cell(page, "Data")).toContainText("2021 Jan to 2023 Dec · 144 rows");

  // A whole export holds the added rows too, which must not count twice.
  await button(page, "Redo").click();
  await expectState(page, "ready");
  await drop(page, "whole.csv", salesFile({ months: 49 }));
  await expect(cell(page, "Data")).toContainText("2021 Jan to 2025 Jan");
  await show(page, "Data");
  const total = salesFile({ months: 49 }).trim().split("\n").slice(1).reduce((sum, row) => sum + Number(row.split(",")[3]), 0);
  await expect(cell(page, "Data")).toContainText(`sum to ${Math.floor(total).toLocaleString("en")}`);
});

test("a kept last row does not cut off the new month in silence", async ({ page }) => {
  const byDate = (months) => [HEADER, ...salesFile({ months }).trim().split("\n").slice(1).sort()].join("\n");
  await drop(page, "sales.csv", `${byDate(24)}\nChecked by accounts,,,\n`);
  await show(page, "Data");
  await button(cell(page, "Data"), "More").click();
  await enter(page, "Last row", "97");
  await expectState(page, "ready");
  await drop(page, "sales.csv", byDate(25));
  await cell(page, "Data").locator("li.warning").getByRole("button").first().click();
  await expect(cell(page, "Data")).toContainText("2021 Jan to 2023 Jan");
});

test("the calendar's choices change the periods", async ({ page }) => {
  await drop(page, "sales.csv", salesFile());
  await list(page, "Forecast by").selectOption("quarter");
  await show(page, "Data");
  await list(page, "Over time, take the").selectOption("Last value");
  const ends = ROWS.filter((row) => /^\d+-(03|06|09|12)/.test(row)).reduce((sum, row) => sum + Number(row.split(",")[3]), 0);
  await expect(cell(page, "Data")).toContainText(`sum to ${ends.toLocaleString("en", { minimumFractionDigits: 2 })}`);
  await button(cell(page, "Data"), "More").click();
  await list(page, "The year starts in").selectOption("April");
  await expect(cell(page, "Data")).toContainText(/Q4 to \S+ Q3/);
});

test("a Parquet file can be picked", async ({ page }) => {
  await page.setInputFiles("#data-file", sharedData("exports/zoned-months.parquet"));
  await expectState(page, "ready");
  await expect(cell(page, "Forecast")).toContainText("Adds up on every level");
});
