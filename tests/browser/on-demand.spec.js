// The second modules of the engine and the page, which are fetched when they are first needed.

import { readFileSync, readdirSync, statSync } from "node:fs";
import { pathToFileURL } from "node:url";

import { button, cell, drop, expectState, openExample, recordErrors, salesFile } from "./page.helpers.js";
import { expect, sharedData, test } from "./support/index.js";
import { DIST } from "./support/paths.js";

const WORKBOOK = "as-saved/excel_pivot_coffee.xlsx";
const isMore = (name) => name.endsWith(".more.wasm");
const fetchedMore = (site) => [...new Set(site.requests.filter(isMore).map((path) => path.split("/").at(-1)))];

test.beforeEach(async ({ page }) => {
  const second = readdirSync(DIST, { recursive: true }).filter(isMore);
  test.skip(second.some((name) => statSync(`${DIST}/${name}`).size <= 8), "A quick build is not split.");
  await page.addInitScript(() => Object.defineProperty(navigator, "hardwareConcurrency", { value: 2 }));
});

async function visit(page, address) {
  await page.goto(address, { waitUntil: "commit" });
  await expectState(page, "empty");
}

async function readWorkbook(page) {
  await page.setInputFiles("#data-file", sharedData(WORKBOOK));
  await expect(cell(page, "Structure")).toContainText("5 series on 2 levels");
  await expectState(page, "ready");
}

async function openLossLesson(page) {
  await openExample(page, "The hierarchical loss");
  await expect(button(page, "How the loss works")).toBeVisible();
}

for (const [build, isolated] of [["threads", true], ["plain", false]]) {
  test(`the main job fetches no second module, and a workbook fetches that of ${build}`, async ({ page, serve }) => {
    const errors = recordErrors(page);
    const site = await serve({ isolated, base: "/some/path/" });
    await visit(page, site.url);
    await drop(page, "sales.csv", salesFile());
    await expectState(page, "ready");
    await expect(cell(page, "Scores")).toBeVisible();
    expect(fetchedMore(site)).toEqual([]);

    await button(page, "Close").click();
    await readWorkbook(page);
    expect(fetchedMore(site)).toEqual([`${build}.more.wasm`]);
    expect(errors).toEqual([]);
  });
}

for (const [answer, detail] of [[undefined, "status 404"], ["<!doctype html>", "another file came in its place"]]) {
  test(`a failed download is explained (${detail}), and can be tried again`, async ({ page, serve }) => {
    let isBlocked = true;
    const site = await serve({ rewrite: (name, content) => (isBlocked && isMore(name) ? answer : content) });
    await visit(page, site.url);
    await page.setInputFiles("#data-file", sharedData(WORKBOOK));
    await expect(button(page, "Restart")).toBeVisible();
    await expect(page.locator("body")).toContainText(`A part of the engine could not be downloaded (${detail}). Check the connection`);

    isBlocked = false;
    await button(page, "Restart").click();
    await expect(cell(page, "Structure")).toContainText("5 series on 2 levels");
  });
}

test("a rare view fetches the page's second module, once", async ({ page, serve }) => {
  const errors = recordErrors(page);
  const site = await serve();
  await visit(page, site.url);
  await openLossLesson(page);
  expect(site.requests.filter((path) => path.endsWith("/app.more.wasm"))).toHaveLength(1);
  expect(errors).toEqual([]);
});

test("a widget fetches from another origin", async ({ page, serve }) => {
  const site = await serve({ isolated: false });
  const html = `<!doctype html><title>Docs</title><script type="module" src="${site.url}widget.js"></script>
    <tiercast-notebook data="coffee.xlsx"></tiercast-notebook>`;
  const host = await serve({ isolated: false, extra: { "index.html": html, "coffee.xlsx": readFileSync(sharedData(WORKBOOK)) } });
  await page.goto(host.url);
  await expect(page.locator("tiercast-notebook")).toHaveAttribute("data-state", "ready", { timeout: 120_000 });
  expect(fetchedMore(site)).toEqual(["plain.more.wasm"]);
});

test("the classroom file holds both second modules", async ({ page, context }) => {
  const errors = recordErrors(page);
  await context.setOffline(true);
  await visit(page, pathToFileURL(`${DIST}/tiercast.html`).href);
  await readWorkbook(page);
  await button(page, "Close").click();
  await openLossLesson(page);
  expect(errors).toEqual([]);
});

test.describe(() => {
  test.use({ serviceWorkers: "allow" });

  test("the service worker gives both offline", async ({ page, serve }) => {
    const site = await serve({ isolated: false });
    await visit(page, site.url);
    await expect.poll(() => page.evaluate(async () => Boolean(await caches.match("index.html")))).toBe(true);
    await site.close();
    await visit(page, site.url);
    await readWorkbook(page);
    await button(page, "Close").click();
    await openLossLesson(page);
  });
});
