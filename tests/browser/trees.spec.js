// Boosted trees, the Loss cell, and files of covariates.

import {
  arrange,
  box,
  button,
  cell,
  choose,
  download,
  drop,
  dropAfresh,
  enter,
  expectState,
  list,
  manyStores,
  pixelsOf,
  salesFile,
  show,
  STORES,
} from "./page.helpers.js";
import { expect, test } from "./support/index.js";

let errors;

test.beforeEach(async ({ page, serve }) => {
  errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  await page.goto((await serve()).url);
  await drop(page, "sales.csv", salesFile());
  await expectState(page, "ready");
});

test.afterEach(() => expect(errors).toEqual([]));

async function addLossCell(page) {
  await button(page, "Loss").click();
  await expect(cell(page, "Loss")).toBeVisible();
  await expectState(page, "ready");
  await expect(cell(page, "Loss").locator(".scores")).toBeVisible();
  return cell(page, "Loss");
}

/** A price for each store and month, which runs a year past the sales. */
function pricesFile() {
  const months = Array.from({ length: 60 }, (_, idx) => new Date(Date.UTC(2021, idx)).toISOString().slice(0, 10));
  const rows = STORES.flatMap(([, store]) => months.map((date, idx) => `${date},${store},${5 + (idx % 7) / 2}`));
  return ["date,store,price", ...rows].join("\n");
}

test("trees under the hierarchical loss give a forecast that adds up", async ({ page }) => {
  await show(page, "Models");
  await button(page, "Add model").click();
  await page.getByRole("button", { name: "Boosted trees" }).click();
  await list(page, "Model").selectOption("Boosted trees, hierarchical loss");
  await button(page, "Boosted trees, hierarchical loss").click();
  await list(page, "Loss").selectOption("squared");
  await expect(button(page, "Boosted trees, squared loss")).toBeVisible();
  await list(page, "Loss").selectOption("hierarchical");
  await expect(page.getByRole("textbox", { name: "Row share" })).toHaveCount(0);

  await enter(page, "Rate", "7");
  await expect(page.getByRole("alert")).toContainText("from 0.0001 to 1");
  await enter(page, "Rate", "0.1");
  await box(page, "region").uncheck();
  await box(page, "Year").check();
  await button(page.getByRole("group", { name: "Levels" }), "Weights").click();
  await enter(page, "Weight of Total", "2");
  await expect(cell(page, "Scores")).toContainText("levels: total@2+region/store");
  await expect(cell(page, "Scores")).toContainText("spans: month+year");
  await expectState(page, "ready");
  await expect(cell(page, "Forecast")).toContainText("Adds up on every level");
});

test("the Loss cell compares losses, draws their curves and shows their features", async ({ page }) => {
  const loss = await addLossCell(page);
  await expect(loss).toContainText(/The hierarchical loss had .* error (than|as) the squared loss/);
  await expect(loss.locator(".scores tbody td")).toHaveText(Array(2 * 4).fill(/\d.*±\s\d/));
  for (const colour of ["--accent", "--base"]) expect(await pixelsOf(loss, colour)).toBeGreaterThan(50);
  await loss.locator("canvas").press("Home");
  await expect(loss.locator(".tip")).toContainText(/1 tree.*Hierarchical, validation 1\.000/);

  const shares = await loss.getByRole("list", { name: "Feature importance" }).locator(".number").allTextContents();
  expect(shares.reduce((sum, share) => sum + parseFloat(share), 0)).toBeCloseTo(100, -0.5);
  await button(loss, "More").click();
  expect((await download(page, "Download scores")).content.toString()).toContain("hierarchical");
  const [svg] = await Promise.all([page.waitForEvent("download"), button(loss, "Save the chart as SVG").click()]);
  expect(svg.suggestedFilename()).toBe("sales-curves.svg");
  await button(loss, "Table").click();
  await expect(loss.getByRole("row", { name: /^1 tree / })).toContainText("1.000");

  await button(loss, "Add the hierarchical loss to the models").click();
  await expect(cell(page, "Scores")).toContainText("Boosted trees, hierarchical loss");
  await arrange(loss, "Delete");
  await expect(loss).toHaveCount(0);
  await expectState(page, "ready");
  await expect(button(page, "Loss")).toBeVisible();
});

test("a long comparison waits for Run, and the finished cells stay", async ({ page }) => {
  await dropAfresh(page, "stores.csv", salesFile({ stores: manyStores(40) }));
  await expect(cell(page, "Data")).toContainText("stores.csv");
  await expectState(page, "ready");
  const loss = await addLossCell(page);
  await button(loss, "More").click();
  await enter(page, "Seeds", "0");
  await expect(loss.getByRole("alert")).toContainText("from 1 to 1,000");
  await enter(page, "Seeds", "1000");
  await expect(loss).toContainText("waits for Run");
  await expect(cell(page, "Scores")).toContainText("same as last year");
  await expect(cell(page, "Forecast")).toContainText("Adds up on every level");
  await button(page, "Run").click();
  await button(page, "Cancel").click();
  await expectState(page, "ready");
});

test("one error moves the gradient of every cell that shares a total with it", async ({ page }) => {
  const loss = await addLossCell(page);
  await button(loss, "How the loss works").click();
  const gradient = (name) => loss.getByRole("table", { name }).locator("td > span");
  await expect(gradient("Hierarchical gradient")).toHaveText(["1.75", "2.25", "2.75", "3.25"]);
  await expect(loss.getByRole("table", { name: "Hierarchical gradient" })).toContainText("13.75");

  await loss.getByLabel("Error of Series A in Period 1").fill("17");
  await expect(gradient("Hierarchical gradient")).toHaveText(["10.75", "5.25", "5.75", "4.25"]);
  await expect(gradient("Squared gradient")).toHaveText(["17.00", "2.00", "3.00", "4.00"]);
  await box(loss, "Count the total of the periods").uncheck();
  await expect(gradient("Hierarchical gradient")).toHaveText(["13.50", "2.50", "6.50", "3.50"]);
});

test("Tweedie on negative data says what to change, and the other losses are still compared", async ({ page }) => {
  await drop(page, "returns.csv", salesFile().replace(/(2021-05-01,"North","Alder",)/, "$1-"));
  await expect(cell(page, "Data")).toContainText("returns.csv");
  await expectState(page, "ready");
  const loss = await addLossCell(page);
  await box(loss, "Tweedie").check();
  await expect(loss.locator(".notice")).toContainText(/Tweedie loss cannot take negative values.*Alder.*squared/);
  await expect(loss).toContainText("The hierarchical loss had");
});

test("a file dropped on the Data cell is joined, until it is removed or the data is replaced", async ({ page }) => {
  const data = cell(page, "Drivers");
  await drop(page, "prices.csv", pricesFile(), cell(page, "Data"));
  await expectState(page, "ready");
  await show(page, "Drivers");
  await expect(list(page, "price")).toHaveValue("Known ahead");
  await expect(data).toContainText(/prices\.csv.*Joined on/);
  await list(page, "price").selectOption("Past values only");
  await button(data, "Add boosted trees").click();
  await expect(cell(page, "Scores")).toContainText("Boosted trees");
  await expect(button(data, "Add boosted trees")).toHaveCount(0);

  await list(page, "price").selectOption("Not used");
  await button(data, "Remove prices.csv").click();
  await expect(data).not.toContainText("prices.csv");
  await expectState(page, "ready");

  await choose(page, button(data, "Add prices or events"), "prices.csv", pricesFile());
  await expect(list(page, "price")).toHaveValue("Known ahead");
  await dropAfresh(page, "other.csv", salesFile());
  await expect(cell(page, "Data")).toContainText("other.csv");
  await expect(data).not.toContainText("prices.csv");
});

test("a file that cannot be joined is refused in the Drivers cell, and can be removed", async ({ page }) => {
  const data = cell(page, "Drivers");
  await drop(page, "notes.csv", "colour,size\nred,small\n", data);
  await expectState(page, "problem");
  await expect(data.getByRole("alert")).toContainText("notes.csv");
  await button(data, "Remove notes.csv").click();
  await expectState(page, "ready");
  await expect(cell(page, "Forecast")).toContainText("Adds up on every level");
});
