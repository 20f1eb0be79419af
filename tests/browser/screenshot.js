// Takes the README's picture from the built site: `node tests/browser/screenshot.js [EXAMPLE]`.

import path from "node:path";

import { chromium } from "@playwright/test";

import { LAUNCH_OPTIONS } from "./support/chromium.js";
import { ROOT } from "./support/paths.js";
import { serveSite } from "./support/server.js";

const site = await serveSite({});
const browser = await chromium.launch(LAUNCH_OPTIONS);
try {
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  await page.goto(site.url);
  await page.getByRole("button", { name: process.argv[2] ?? "Drink sales" }).click();
  await page.waitForSelector("main[data-state=ready]", { timeout: 120_000 });
  await page.mouse.move(0, 0);
  await page.screenshot({ path: path.join(ROOT, "docs", "screenshot.png"), fullPage: true });
} finally {
  await browser.close();
  await site.close();
}
