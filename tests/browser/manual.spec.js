// The manual, and the page's links to it. The tests of `xtask` follow every address.

import { pathToFileURL } from "node:url";

import { checkAccessible } from "./accessibility.helpers.js";
import { button, cell, drop, expectState, openNotebook, recordErrors, salesFile } from "./page.helpers.js";
import { expect, test } from "./support/index.js";
import { DIST } from "./support/paths.js";

test("a cell's help opens its section beside the work, under any path", async ({ page, context, serve }) => {
  const site = await serve({ base: "/some/path/" });
  await page.goto(site.url);
  await expect(page.getByRole("link", { name: "Manual" })).toHaveAttribute("href", `${site.url}manual/index.html`);
  await openNotebook(page, {});
  expect(site.requests.filter((path) => path.includes("manual"))).toEqual([]);
  for (const width of [320, 640, 1000]) {
    await page.setViewportSize({ width, height: 800 });
    for (const control of [page.getByRole("link", { name: "Manual" }), button(page, "Export")]) await expect(control).toBeInViewport({ ratio: 1 });
  }
  const [manual] = await Promise.all([context.waitForEvent("page"), cell(page, "Scores").getByRole("link", { name: "Help on scores" }).click()]);
  await expect(manual.getByRole("heading", { name: "Scores", exact: true })).toBeInViewport();
  await manual.getByRole("navigation").getByRole("link", { name: "Holidays" }).click();
  await expect(manual).toHaveTitle("Holidays · Tiercast");
  await expectState(page, "ready");
});

for (const [colorScheme, width] of [["light", 1280], ["dark", 390]]) {
  test(`the manual is accessible and fits, ${colorScheme} at ${width} pixels`, async ({ page, serve }) => {
    const [errors, site] = [recordErrors(page), await serve()];
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    for (const name of ["command-line", "for-planners"]) {
      await page.goto(`${site.url}manual/${name}.html`);
      expect(await page.locator("html").evaluate((it) => it.scrollWidth - it.clientWidth)).toBe(0);
    }
    expect(await page.getByRole("img").first().evaluate((picture) => picture.naturalWidth)).toBeGreaterThan(0);
    expect(errors).toEqual([]);
    await checkAccessible(page);
  });
}

test("the classroom file has no site, and so no links to the manual", async ({ page }) => {
  await page.goto(pathToFileURL(`${DIST}/tiercast.html`).href);
  await expectState(page, "empty");
  await drop(page, "sales.csv", salesFile({ months: 8 }));
  await button(page, "Share").click();
  await expect(cell(page, "Scores")).toBeVisible();
  await expect(page.locator("a")).toHaveCount(0);
});
