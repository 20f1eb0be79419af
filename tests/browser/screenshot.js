// Takes the pictures of the README and of the guides from the built site, by following the guides' steps.
//
//   node tests/browser/screenshot.js

import path from "node:path";

import { chromium } from "@playwright/test";

import { button, cell, expectState, openExample, show } from "./page.helpers.js";
import { LAUNCH_OPTIONS } from "./support/chromium.js";
import { ROOT } from "./support/paths.js";
import { serveSite } from "./support/server.js";

const MARGIN = 6;

const site = await serveSite({});
const browser = await chromium.launch(LAUNCH_OPTIONS);
const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, serviceWorkers: "block" });

/**
 * Saves the part of the page from the top of one element to the foot of another.
 *
 * @param {string} name
 * @param {import("@playwright/test").Locator} first
 */
async function picture(name, first, last = first) {
  await expectState(page, "ready");
  await page.mouse.move(0, 0);
  await page.evaluate(() => scrollTo(0, 0));
  const [top, foot] = [await first.boundingBox(), await last.boundingBox()];
  if (!top || !foot) throw new Error(`Nothing of ${name} is on show.`);
  const clip = { x: top.x - MARGIN, y: top.y - MARGIN, width: top.width + 2 * MARGIN, height: foot.y + foot.height - top.y + 2 * MARGIN };
  await page.screenshot({ path: path.join(ROOT, "docs", "pictures", `${name}.png`), fullPage: true, clip, animations: "disabled" });
}

/** @param {string} title */
async function turnTo(title) {
  await button(page, "Close").click();
  await expectState(page, "empty");
  await openExample(page, title);
}

try {
  await page.goto(site.url);
  await openExample(page, "Drink sales");
  await page.mouse.move(0, 0);
  await page.screenshot({ path: path.join(ROOT, "docs", "screenshot.png"), fullPage: true, animations: "disabled" });

  await button(page, "Why").click();
  await picture("why", cell(page, "Set-up"), page.locator(".answers"));
  await button(cell(page, "Forecast"), "Forecast").click();
  const north = page.getByRole("treegrid").getByRole("row").filter({ has: page.getByRole("rowheader", { name: "North", exact: true }) });
  // The columns Next, Last and Change come before January.
  await north.getByRole("gridcell").nth(8).click();
  await page.keyboard.press("Shift+ArrowRight");
  await page.keyboard.type("+10%\n");
  await expectState(page, "ready");
  await page.keyboard.press("Tab");
  await page.keyboard.type("Festival\n");
  await picture("override", cell(page, "Forecast"));

  await page.setViewportSize({ width: 1120, height: 900 });
  await turnTo("Australian tourism");
  await show(page, "Data");
  await picture("data", cell(page, "Set-up"), cell(page, "Data"));
  await show(page, "Models");
  for (const title of ["Exponential smoothing", "Level and half the trend"]) {
    await button(page, "Add model").click();
    await page.getByRole("button", { name: new RegExp(`^${title}`) }).first().click();
  }
  await picture("scores", cell(page, "Scores"));

  await turnTo("Prison population");
  await show(page, "Structure");
  await button(page, "Summing matrix").click();
  await picture("structure", cell(page, "Set-up"), cell(page, "Structure"));

  await turnTo("Why forecasts don’t add up");
  await picture("lesson", cell(page, "Text"), page.locator(".answers"));
} finally {
  await browser.close();
  await site.close();
}
