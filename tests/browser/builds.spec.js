// Each way of loading Tiercast fetches one engine, and that holds even the rarer code.

import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";

import { button, cell, expectState, openExample, recordErrors } from "./page.helpers.js";
import { expect, sharedData, test } from "./support/index.js";
import { DIST } from "./support/paths.js";

const WORKBOOK = "as-saved/excel_pivot_coffee.xlsx";
const fetchedModules = (site) => site.requests.filter((path) => path.endsWith(".wasm")).map((path) => path.split("/").at(-1)).sort();

test.beforeEach(({ page }) => page.addInitScript(() => Object.defineProperty(navigator, "hardwareConcurrency", { value: 2 })));

async function readWorkbook(page, address) {
  await page.goto(address, { waitUntil: "commit" });
  await expectState(page, "empty");
  await page.setInputFiles("#data-file", sharedData(WORKBOOK));
  await expect(cell(page, "Structure")).toContainText("5 series on 2 levels");
  await expectState(page, "ready");
}

for (const [build, isolated] of [["threads", true], ["plain", false]]) {
  test(`a workbook's forecast fetches only the modules that the budgets count (${build})`, async ({ page, serve }) => {
    const errors = recordErrors(page);
    const site = await serve({ isolated, base: "/some/path/" });
    await readWorkbook(page, site.url);
    expect(fetchedModules(site)).toEqual(["app.wasm", `${build}.wasm`]);
    expect(errors).toEqual([]);
  });
}

test("a widget reads a workbook with an engine from another origin", async ({ page, serve }) => {
  const site = await serve({ isolated: false });
  const html = `<!doctype html><title>Docs</title><script type="module" src="${site.url}widget.js"></script>
    <tiercast-notebook data="coffee.xlsx"></tiercast-notebook>`;
  const host = await serve({ isolated: false, extra: { "index.html": html, "coffee.xlsx": readFileSync(sharedData(WORKBOOK)) } });
  await page.goto(host.url);
  await expect(page.locator("tiercast-notebook")).toHaveAttribute("data-state", "ready", { timeout: 120_000 });
  expect(fetchedModules(site)).toEqual(["app.wasm", "plain.wasm"]);
});

test("the classroom file reads a workbook, and opens a lesson on the loss", async ({ page, context }) => {
  const errors = recordErrors(page);
  await context.setOffline(true);
  await readWorkbook(page, pathToFileURL(`${DIST}/tiercast.html`).href);
  await button(page, "Close").click();
  await openExample(page, "The hierarchical loss");
  await expect(button(page, "How the loss works")).toBeVisible();
  expect(errors).toEqual([]);
});
