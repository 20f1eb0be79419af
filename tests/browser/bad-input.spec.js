// Files that cannot be read as they are, and labels that look like code.

import { mkdir, open } from "node:fs/promises";

import { button, cell, download, drop, expectState, list, salesFile, selectRow, show } from "./page.helpers.js";
import { expect, test } from "./support/index.js";

test.beforeEach(async ({ page, serve }) => {
  await page.goto((await serve()).url);
});

test("a file without dates keeps its preview and its controls", async ({ page }) => {
  await drop(page, "undated.csv", "store,sales\nAlder,3\nBirch,4\n");
  await expectState(page, "problem");
  await expect(cell(page, "Data").getByRole("alert")).toContainText("date");
  await expect(list(page, "Dates").getByRole("option")).toHaveText(["Automatic", "store", "sales"]);
  await expect(page.getByRole("cell", { name: "Birch" })).toBeVisible();
});

test("a history too short to score still gives a forecast", async ({ page }) => {
  await drop(page, "short.csv", salesFile({ months: 2 }));
  await expectState(page, "ready");
  await expect(cell(page, "Forecast")).toContainText("Adds up on every level");
  await expect(cell(page, "Scores")).toContainText("There are no scores.");
  await expect(cell(page, "Scores").locator(".notice")).not.toBeEmpty();
});

test("a file too large for a tab is refused, and the notebook stays", async ({ page }, testInfo) => {
  await drop(page, "sales.csv", salesFile());
  await expectState(page, "ready");
  await mkdir(testInfo.outputDir, { recursive: true });
  const sparse = await open(testInfo.outputPath("huge.csv"), "w");
  await sparse.truncate(3e9);
  await sparse.close();

  await page.setInputFiles("#data-file", testInfo.outputPath("huge.csv"));
  await expectState(page, "problem");
  await expect(page.getByRole("alert")).toContainText("huge.csv has 3000 MB");
  await button(page, "Dismiss").click();
  await expectState(page, "ready");
  await expect(cell(page, "Data")).toContainText("sales.csv");
});

test("labels stay text on the page and in the SVG", async ({ page }) => {
  const stores = [
    ["=2*3", "<i>Oak</i>"],
    ["=2*3", '"Yew" & co'],
    ["@shop", "</text><script>"],
    ["@shop", "-1 Ash"],
  ];
  await drop(page, "labels.csv", salesFile({ stores }));
  await expectState(page, "ready");
  await show(page, "Data");
  for (const [region, store] of stores) {
    await page.getByRole("searchbox").fill(store);
    await selectRow(page, `${region} › ${store}`);
    await expect(page.getByRole("heading", { level: 3 })).toHaveText(`${region} › ${store}`);
    const svg = (await download(page, "Save the chart as SVG")).content.toString();
    const texts = await page.evaluate((svg) => {
      const picture = new DOMParser().parseFromString(svg, "image/svg+xml");
      const nodes = [...picture.querySelectorAll("text, script, parsererror")];
      return nodes.map((node) => `${node.tagName} ${node.textContent.trim()}`);
    }, svg);
    expect(texts).toContain(`text ${region} › ${store}`);
    expect(texts.filter((text) => !text.startsWith("text "))).toEqual([]);
  }
  await expect(page.locator("main i, main script")).toHaveCount(0);
});
