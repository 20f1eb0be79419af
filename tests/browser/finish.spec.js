// The page's finish: its panels, a narrow screen, search, pictures and colours.

import { button, cell, download, expectSaved, expectState, gridNames, gridRow, list, openNotebook, salesFile, show, showScores, STORES } from "./page.helpers.js";
import { expect, test } from "./support/index.js";

test.beforeEach(async ({ page, serve }) => page.goto((await serve()).url));

test("Share gives way to Escape and to Export, and says what a widget needs and why a box is empty", async ({ page }) => {
  await openNotebook(page, {});
  const panel = page.getByRole("group", { name: "Ways to share" });
  await button(page, "Share").click();
  await expect(panel).toContainText("Put sales.csv beside the page");
  await expect(panel).toContainText("needs the data included");
  await page.keyboard.press("Escape");
  await expect(panel).toHaveCount(0);
  await expect(button(page, "Share")).toBeFocused();
  for (const key of ["Enter", "Tab", "Enter"]) await page.keyboard.press(key);
  await expect(page.locator("header .items")).toBeVisible();
  await expect(panel).toHaveCount(0);
});

test("at 320 pixels the header fits, its buttons suit a finger, and the scores keep their names", async ({ page }) => {
  await page.setViewportSize({ width: 320, height: 640 });
  await openNotebook(page, { title: "A rather long name for a notebook" });
  for (const control of await page.locator("header button").all()) {
    const { x, width, height } = await control.boundingBox();
    expect([x >= 0, x + width <= 320, Math.min(width, height) >= 40], await control.textContent()).toEqual([true, true, true]);
  }
  expect(await page.locator("html").evaluate((it) => it.scrollWidth)).toBe(320);
  const scores = (await showScores(page)).getByRole("group", { name: "Scores by level" });
  const left = () => scores.getByRole("rowheader").evaluateAll((all) => all.map((name) => Math.round(name.getBoundingClientRect().x)));
  const before = await left();
  expect(await scores.evaluate((it) => (it.scrollBy(999, 0), it.scrollLeft))).toBeGreaterThan(50);
  expect(await left()).toEqual(before);
});

test("search needs no accents, money stays text, and a picture holds all of a long name", async ({ page }) => {
  const long = `${"Warehouse of the Northern Region ".repeat(6)}end`;
  const text = { kind: "text", text: "From $5-$10, so $1.2M (vs US$1.1M), where $y_1$ is a formula." };
  await openNotebook(page, { cells: [text, { kind: "forecast" }] }, salesFile({ stores: [...STORES, ["North", "Zürich"], ["South", "Łódź"], ["South", long]] }));
  await expect(cell(page, "Text")).toContainText("From $5-$10, so $1.2M (vs US$1.1M)");
  await expect(page.locator("math")).toHaveCount(1);
  for (const [typed, found] of [["zurich", /Zürich/], ["LODZ", /Łódź/], ["wärehouse", /Warehouse/]]) {
    await page.getByRole("searchbox").fill(typed);
    await expect(gridNames(page)).toHaveText([found]);
  }
  await gridNames(page).click();
  await expect(page.getByRole("heading", { name: long })).toBeVisible();
  await page.evaluate(() => {
    const { fillText } = CanvasRenderingContext2D.prototype;
    window.drawn = [];
    CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
      if (this.canvas.width === 1920) window.drawn.push({ text, fits: this.textAlign === "center" || this.textAlign === "end" || x + this.measureText(text).width <= 1920 });
      fillText.call(this, text, x, y);
    };
  });
  await download(page, "Save the chart as PNG");
  const drawn = await page.evaluate(() => window.drawn);
  expect(drawn.map(({ text }) => text).join(" ")).toContain(long);
  expect(drawn.filter(({ fits }) => !fits)).toEqual([]);
});

test("Scores is one sentence until it is asked for more, or has two models to judge", async ({ page }) => {
  await openNotebook(page, {});
  const scores = cell(page, "Scores");
  await expect(scores.locator(".verdict")).toContainText("error than “same as last year”");
  await expect(scores.locator(".head").getByRole("button")).toHaveText(["Details", "Track past plans"]);
  for (const nTables of [0, 1]) {
    await expect(scores.getByRole("table")).toHaveCount(nTables);
    await expect(scores.getByRole("combobox")).toHaveCount(2 * nTables);
    await button(scores, "Details").click();
  }
  await show(page, "Models");
  await button(page, "Add model").click();
  await page.getByRole("button", { name: "Straight line (drift)" }).click();
  await expect(scores.getByRole("table")).toContainText("Straight line");
  await expectSaved(page);
  await page.reload();
  await expect(scores.getByRole("table")).toContainText("Straight line");
});

test("a method keeps its colour under every metric and view", async ({ page }) => {
  await openNotebook(page, { models: ["mean", "theta", "naive", "drift"].map((name) => ({ name })) });
  const keys = () => cell(page, "Scores").locator(".key").evaluateAll((all) => all.map((key) => `${key.textContent} ${key.className} ${key.style.cssText}`));
  await list(page, "View of the scores").selectOption("By step ahead");
  const first = await keys();
  // The first model has the first colour, though it ranks last.
  expect(first.findIndex((key) => /^Average so far key --line: var\(--accent\)/.test(key))).toBeGreaterThan(3);
  await list(page, "Metric").selectOption("bias");
  await list(page, "View of the scores").selectOption("By window");
  await expect(page.getByRole("heading", { name: "Bias by window" })).toBeVisible();
  expect((await keys()).sort()).toEqual(first.sort());
});

test("the chart's read-out names a holiday", async ({ page }) => {
  const days = Array.from({ length: 80 }, (_, idx) => `${new Date(Date.UTC(2023, 9, 6 + idx)).toISOString().slice(0, 10)},${50 + (idx % 7)}`);
  await openNotebook(page, { covariates: { holidays: ["US"] }, cells: [{ kind: "forecast" }] }, `date,sales\n${days.join("\n")}\n`);
  await page.locator("canvas").press("ArrowRight");
  await expect(page.locator(".tip")).toContainText("Christmas Day");
  await page.locator("canvas").press("ArrowRight");
  await expect(page.locator(".tip")).not.toContainText("Christmas Day");
});

test("a correction is still in force after a reload", async ({ page }) => {
  await openNotebook(page, { models: [{ name: "naive" }] });
  for (const key of ["ArrowLeft", "Enter"]) await page.locator("canvas").press(key);
  await page.locator(".pin-form input[type=text]").first().fill("900");
  await button(page, "Correct").click();
  await expect.poll(async () => (await gridRow(page, "Total"))[3]).toBe(900);
  await expectSaved(page);
  await page.reload();
  await expectState(page, "ready");
  expect((await gridRow(page, "Total"))[3]).toBe(900);
});
