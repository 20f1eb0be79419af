// The Export menu. tests/cli/notebooks.rs looks into the workbook.

import { readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";

import { button, download, downloadRows, drop, expectState, gridNames, recordErrors, salesFile } from "./page.helpers.js";
import { expect, sharedData, test, tiercast } from "./support/index.js";

test("the page exports what the command writes from the saved notebook", async ({ page, serve }, info) => {
  await page.goto((await serve()).url);
  await drop(page, "sales.csv", salesFile());
  await expectState(page, "ready");
  writeFileSync(info.outputPath("plan.tiercast"), (await download(page, "Notebook with its data")).content);
  tiercast("run", info.outputPath("plan.tiercast"), "--out", info.outputPath("out"));
  const written = (name) => readFileSync(info.outputPath("out", name));

  expect((await download(page, "Long CSV")).content.toString().replace(/^\uFEFF/, "")).toBe(written("1-forecast.csv").toString());
  expect((await download(page, "Report")).content.toString()).toBe(written("report.html").toString());
  const workbook = await download(page, "Workbook");
  expect(workbook.name).toBe("sales-forecast.xlsx");
  // Only the times within the two differ.
  expect(workbook.content.length / written("workbook.xlsx").length).toBeCloseTo(1, 1);

  const [long, wide] = [await downloadRows(page, "Long CSV"), await downloadRows(page, "Wide CSV")];
  expect(wide).toHaveLength(7);
  for (const { region, store, date, forecast } of long) {
    expect(wide.find((row) => row.region === region && row.store === store)[date]).toBe(forecast);
  }
});

test("labels that look like code stay text in the report, the CSV files and the chart", async ({ page, serve }, info) => {
  const errors = recordErrors(page);
  await page.goto((await serve()).url);
  await drop(page, "labels.csv", readFileSync(sharedData("awkward/labels-like-code.csv"), "utf8"));
  await expectState(page, "ready");
  for (const name of ["Long CSV", "Wide CSV"]) {
    const csv = (await download(page, name)).content.toString();
    expect(csv).toContain("'=1+1");
    expect(csv).not.toMatch(/(^|,)"?[=+@]/m);
  }
  await page.getByRole("searchbox").fill("script");
  await expect(gridNames(page)).toHaveCount(1);
  await gridNames(page).click();
  await expect(page.getByRole("heading", { level: 3, name: "</script>" })).toBeVisible();
  await expect(button(page, "Save the chart as SVG")).toBeEnabled();
  expect((await download(page, "Save the chart as SVG")).content.toString()).toContain("&lt;/script&gt;");

  writeFileSync(info.outputPath("report.html"), (await download(page, "Report")).content);
  const requests = [];
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(pathToFileURL(info.outputPath("report.html")).href);
  for (const name of ["=1+1", "<b>Alder</b>", "</script>"]) await expect(page.getByText(name, { exact: true }).first()).toBeVisible();
  await expect(page.locator("script, b, img")).toHaveCount(0);
  expect(requests).toHaveLength(1);

  // A4 between its margins.
  await page.setViewportSize({ width: 680, height: 1000 });
  await page.emulateMedia({ media: "print" });
  const spilling = (elements) => elements.filter((element) => element.getBoundingClientRect().right > innerWidth).length;
  expect(await page.locator("table, svg").evaluateAll(spilling)).toBe(0);
  expect(errors).toEqual([]);
});
