// <tiercast-notebook> and the frame, on another origin than Tiercast's.

import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";

import axe from "axe-core";

import { button, cell, drop, enter, expectState, list, manyStores, pixelsOf, recordErrors, salesFile, shared } from "./page.helpers.js";
import { expect, test } from "./support/index.js";

const SALES = salesFile({ months: 30 });
const script = (site) => `<script type="module" src="${site.url}widget.js"></script>`;
const widget = (attributes, inner = "") => `<tiercast-notebook ${attributes}>${inner}</tiercast-notebook>`;
const expectReady = (element) => expect(element).toHaveAttribute("data-state", "ready", { timeout: 120_000 });

async function show(page, serve, body, extra = {}) {
  const html = `<!doctype html><html lang="en"><title>Docs</title><link rel="icon" href="data:,">${body}`;
  const host = await serve({ isolated: false, extra: { "index.html": html, "sales.csv": SALES, ...extra } });
  await page.goto(host.url);
}

test.beforeEach(({ page }) =>
  page.addInitScript(() => {
    window.heard = [];
    for (const type of ["tiercast-results", "tiercast-problem"]) {
      addEventListener(type, ({ target, detail }) => window.heard.push({ id: target.id, type, detail, message: detail.message }));
    }
  }),
);

test("widgets load when they come into view, share one engine, and report their results", async ({ page, serve }) => {
  const errors = recordErrors(page);
  const site = await serve({ isolated: false });
  const inline = `<script type="text/csv">${salesFile({ months: 12, stores: [["East", "Elm"], ["East", "Fir"]] })}</script>`;
  const widgets = [widget('id="one" data="sales.csv" cells="forecast" controls="reconciler"'), widget('id="two" cells="forecast scores"', inline)];
  await show(page, serve, `${script(site)}<div style="height: 3000px"></div>${widgets.join("")}`);
  const [one, two] = [page.locator("#one"), page.locator("#two")];
  await expect(one).toContainText("Loading");
  expect(site.requests).toEqual(["/widget.js"]);

  for (const element of [one, two]) {
    await element.scrollIntoViewIfNeeded();
    await expectReady(element);
  }
  expect(page.workers()).toHaveLength(1);
  await expect(one.getByRole("region")).toHaveCount(1);
  await expect(one.locator("select, button, input").filter({ visible: true })).toHaveCount(1);
  await expect(two.getByRole("treeitem", { name: "Elm" })).toBeVisible();
  const [outer, inner] = [await two.boundingBox(), await cell(two, "Scores").boundingBox()];
  expect(outer.y + outer.height - inner.y - inner.height).toBeGreaterThanOrEqual(0);
  expect(outer.y + outer.height - inner.y - inner.height).toBeLessThan(40);

  const reconcilers = () => page.evaluate(() => window.heard.filter(({ id }) => id === "one").map(({ detail }) => detail.cells[0].forecasts[0].reconciler));
  await expect.poll(reconcilers).toEqual(["auto"]);
  await list(one, "Reconciler").selectOption("Blend equally (OLS)");
  await expect.poll(reconcilers).toEqual(["auto", "ols"]);

  await one.evaluate((element) => element.remove());
  await list(two, "Reconciler").selectOption("Leave as forecast (none)");
  await expectReady(two);
  await two.evaluate((element) => element.remove());
  await expect.poll(() => page.workers().length).toBe(0);
  expect(errors).toEqual([]);
});

test("a widget follows the host's theme, and neither takes nor leaks styles", async ({ page, serve }) => {
  const styles = `<style>.dark { background: #111; color: #eee } body { font: italic 30px/3 serif; letter-spacing: 4px; text-transform: uppercase }
    h3, .cell { display: none }</style>`;
  const body = `${styles}${script(await serve())}<main><h1>Docs</h1><button class="primary">Host</button>${widget('data="sales.csv" cells="forecast"')}</main>`;
  await show(page, serve, body);
  const style = (element) => ["color", "backgroundColor", "font"].map((name) => getComputedStyle(element)[name]);
  const element = page.locator("tiercast-notebook");
  await expectReady(element);
  const heading = element.getByRole("heading", { name: "Total" });
  for (const [name, value] of [["font-style", "normal"], ["letter-spacing", "normal"], ["text-transform", "none"]]) await expect(heading).toHaveCSS(name, value);
  await page.evaluate(axe.source);
  expect((await page.evaluate(() => window.axe.run())).violations.filter(({ impact }) => /serious|critical/.test(impact))).toEqual([]);

  const [hostStyle, lightStyle] = [await button(page, "Host").evaluate(style), await heading.evaluate(style)];
  await page.evaluate(() => document.body.classList.add("dark"));
  await expect(element.locator("[data-theme]")).toHaveAttribute("data-theme", "dark");
  expect(await heading.evaluate(style)).not.toEqual(lightStyle);
  await expect.poll(() => pixelsOf(element, "--ink")).toBeGreaterThan(200);
  await element.evaluate((element) => element.setAttribute("theme", "light"));
  await expect.poll(() => heading.evaluate(style)).toEqual(lightStyle);

  await show(page, serve, `${styles}<button class="primary">Host</button>`);
  expect(await button(page, "Host").evaluate(style)).toEqual(hostStyle);
});

test("an author's mistake is named, in the widget and by an event", async ({ page, serve }) => {
  const mistakes = [
    ['data="absent.csv"', "absent.csv could not be opened (status 404)"],
    ['data="sales.csv" controls="colour"', '"colour" is not among'],
    ['src="newer.tiercast"', "has format 99"],
    ["", "came without its data"],
    ['data="sales.csv" cells="stress 7"', "the notebook has no such cell"],
  ];
  const widgets = mistakes.map(([attributes], idx) => widget(`id="w${idx}" ${attributes}`));
  await show(page, serve, script(await serve()) + widgets.join(""), { "newer.tiercast": '{"format": 99}' });
  for (const [idx, [, message]] of mistakes.entries()) {
    await page.locator(`#w${idx}`).scrollIntoViewIfNeeded();
    await expect(page.locator(`#w${idx}`).getByRole("alert")).toContainText(message);
    await expect(page.locator(`#w${idx}`)).toHaveAttribute("data-state", "problem");
  }
  expect(await page.evaluate(() => window.heard.map(({ type }) => type))).toEqual(Array(5).fill("tiercast-problem"));
});

test("a long study in a widget starts unasked, and the reader can cancel it", async ({ page, serve }) => {
  const notebook = { format: 2, models: [{ name: "theta" }], cells: [{ kind: "forecast" }, { kind: "tune", study: { trials: 2000 } }] };
  const body = script(await serve()) + widget('data="many.csv" controls="none"', `<script type="application/json">${JSON.stringify(notebook)}</script>`);
  await show(page, serve, body, { "many.csv": salesFile({ stores: manyStores(60) }) });
  await expect(cell(page, "Forecast")).toContainText("Adds up on every level");
  await expect(page.getByRole("link")).toHaveCount(0);
  await button(page, "Cancel").click();
  await expect(button(page, "Carry on")).toBeVisible();
  await expect(cell(page, "Tune")).not.toContainText("waits for Run");
});

test("both snippets of Share work in another site", async ({ page, serve }) => {
  await page.goto((await serve({ base: "/tiercast/" })).url);
  await drop(page, "sales.csv", SALES);
  await enter(page, "Forecast ahead", "5");
  await expectState(page, "ready");
  const events = "date,event\n2021-03-01,Fair\n2022-03-01,Fair\n";
  await drop(page, "fairs.csv", events, cell(page, "Data"));
  await expectState(page, "ready");
  const snippets = [await shared(page, "Widget", false), await shared(page, "Widget", true), await shared(page, "Frame", true)];
  for (const snippet of snippets) {
    await show(page, serve, snippet, { "fairs.csv": events });
    const within = snippet.startsWith("<iframe") ? page.frameLocator("iframe") : page;
    await expectReady(within.locator("tiercast-notebook"));
    await expect(within.getByRole("textbox", { name: "Forecast ahead" })).toHaveValue("5");
    await expect(cell(within, "Data")).toContainText("fairs.csv");
    await expect(cell(within, "Forecast")).toContainText("Adds up on every level");
  }
});

test("a widget has threads on an isolated page, though its own host sends no resource policy", async ({ page, serve }) => {
  await page.addInitScript(() => Object.defineProperty(navigator, "hardwareConcurrency", { value: 2 }));
  const notebook = '<script type="application/json">{"format": 1, "cells": [{"kind": "text", "text": "$y$"}, {"kind": "forecast"}]}</script>';
  const html = `<link rel="icon" href="data:,">${script(await serve({ isolated: false }))}${widget('data="sales.csv"', notebook)}`;
  await page.goto((await serve({ extra: { "index.html": html, "sales.csv": SALES } })).url);
  await expectReady(page.locator("tiercast-notebook"));
  await expect(page.locator("math")).toBeVisible();
  await expect.poll(() => page.evaluate(() => window.heard[0]?.detail.threads)).toBe(2);
});

/** Each gives its files and its command, for some raw HTML. */
const GENERATORS = {
  MkDocs: (html) => [
    { "mkdocs.yml": "site_name: Docs\ntheme:\n  name: mkdocs\n  highlightjs: false\n", "docs/index.md": `# Sales\n\n${html}\n`, "docs/sales.csv": SALES },
    ["mkdocs", "build", "--quiet", "--strict"],
  ],
  Sphinx: (html) => [
    { "docs/conf.py": 'html_extra_path = ["sales.csv"]\n', "docs/index.rst": `Sales\n=====\n\n.. raw:: html\n\n   ${html}\n`, "docs/sales.csv": SALES },
    ["sphinx", "-q", "-W", "docs", "site"],
  ],
};

for (const [name, generator] of Object.entries(GENERATORS)) {
  test(`a widget works in a site built by ${name}`, async ({ page, serve }, info) => {
    const errors = recordErrors(page);
    const notebook = '<script type="application/json">{"format": 1, "horizon": 4, "models": [{"name": "ets"}]}</script>';
    const [files, command] = generator(`<div>${script(await serve({ isolated: false }))}${widget('data="sales.csv" cells="forecast scores"', notebook)}</div>`);
    mkdirSync(info.outputPath("docs"), { recursive: true });
    for (const [file, text] of Object.entries(files)) writeFileSync(info.outputPath(file), text);
    execFileSync(process.env.TIERCAST_DOCS_PYTHON ?? "python3", ["-m", ...command], { cwd: info.outputDir });

    await page.goto((await serve({ isolated: false, folder: info.outputPath("site") })).url);
    const element = page.locator("tiercast-notebook");
    await expectReady(element);
    expect(await pixelsOf(element, "--accent")).toBeGreaterThan(50);
    await expect(cell(element, "Scores")).toContainText("Exponential smoothing");
    // These sites have shortcuts of their own, on letters.
    await element.getByRole("searchbox").pressSequentially("north ps?/");
    await expect(element.getByRole("searchbox")).toHaveValue("north ps?/");
    expect(await element.locator(".widget").evaluate((inner) => inner.scrollWidth - inner.clientWidth)).toBe(0);
    expect(errors).toEqual([]);
  });
}
