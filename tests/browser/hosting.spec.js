// The site on a host that sets no headers, offline, through an update, and as the classroom file.

import { readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";

import { button, cell, download, downloadRows, drop, enter, expectState, openExample, recordErrors, salesFile } from "./page.helpers.js";
import { expect, test } from "./support/index.js";
import { DIST } from "./support/paths.js";

test.use({ serviceWorkers: "allow" });

async function visit(page, site) {
  await page.goto(site.url, { waitUntil: "commit" });
  await expectState(page, "empty");
  await expect.poll(() => page.evaluate(async () => Boolean(await caches.match("index.html")))).toBe(true);
}

test("a host without headers that adds a tag gives threads, and after one visit all works offline", async ({ page, context, serve }) => {
  const errors = recordErrors(page);
  await page.addInitScript(() => Object.defineProperty(navigator, "hardwareConcurrency", { value: 2 }));
  const tagged = (name, content) => (name.endsWith(".html") ? content.toString().replace("</body>", "<!-- the host's tag --></body>") : content);
  const site = await serve({ isolated: false, base: "/project/", rewrite: tagged });
  await visit(page, site);
  await expect(page.locator("main")).toHaveAttribute("data-threads", "2");
  const { installabilityErrors } = await (await context.newCDPSession(page)).send("Page.getInstallabilityErrors");
  expect(installabilityErrors.filter(({ errorId }) => errorId !== "in-incognito")).toEqual([]);

  await site.close();
  await context.setOffline(true);
  await page.reload();
  await openExample(page, "What MinT weighs");
  await expect(page.locator("main")).toHaveAttribute("data-threads", "2");
  await expect(page.locator("math").first()).toBeVisible();
  for (const name of ["Workbook", "Classroom file"]) expect((await download(page, name)).content.length).toBeGreaterThan(10_000);
  await page.goto(`${site.url}manual/`);
  await page.getByRole("main").getByRole("link", { name: "For planners" }).click();
  await expect.poll(() => page.getByRole("img").first().evaluate((picture) => picture.naturalWidth)).toBeGreaterThan(0);
  expect(errors).toEqual([]);
});

test("the policy lets the page run no inline script and reach no other host", async ({ page, serve }) => {
  const [site, other] = [await serve(), await serve()];
  await visit(page, site);
  const outcome = await page.evaluate(async (address) => {
    document.head.append(Object.assign(document.createElement("script"), { text: "window.ran = true" }));
    return [window.ran, await fetch(address).then(() => "fetched", () => "blocked")];
  }, other.url);
  expect([outcome, other.requests]).toEqual([[undefined, "blocked"], []]);
});

test("an update waits for the old tabs, is whole or not at all, and keeps the work", async ({ page, context, serve }) => {
  const oldPage = readFileSync(`${DIST}/index.html`, "utf8");
  // The newer build has the same files, and is known by another name.
  const [folder] = oldPage.match(/page\/[0-9a-f]{16}\//);
  const deployed = new Set();
  const site = await serve({
    rewrite(name, content) {
      if (name.endsWith(".html") && deployed.has("pages")) return content.toString().replace("<body", '<body id="page/newer/"');
      if (!deployed.has(name)) return content;
      return content.toString().replace(`"${folder}"`, '"page/newer/"').replace(/"[0-9a-f]{16}"/, '"newer"');
    },
  });
  const update = () =>
    page.evaluate(async () => {
      const { installing } = await (await navigator.serviceWorker.ready).update();
      return !installing || new Promise((resolve) => (installing.onstatechange = () => resolve(installing.state)));
    });
  await visit(page, site);
  await drop(page, "sales.csv", salesFile({ months: 20 }));
  await enter(page, "Forecast ahead", "5");
  await expect(page.locator(".keeping")).toHaveText("Saved in this browser");

  deployed.add("service-worker.js");
  expect(await update()).toBe("redundant");
  deployed.add("pages");
  await update();
  await expect.poll(() => page.evaluate(async () => Boolean((await navigator.serviceWorker.ready).waiting))).toBe(true);

  const second = await context.newPage();
  await second.goto(site.url);
  await expectState(second, "ready");
  await expect(second.locator("body")).toHaveId("");
  await second.close();
  await (await context.newPage()).goto(`${site.url}manual/index.html`);

  // The browser may still count the closed tab, or be slower to change workers than the page waits. A later load then has it.
  await expect(async () => {
    await page.reload({ waitUntil: "commit" });
    await expect(page.locator("body")).toHaveId("page/newer/", { timeout: 15_000 });
  }).toPass({ timeout: 120_000 });
  await expectState(page, "ready");
  await expect(page.getByRole("textbox", { name: "Forecast ahead" })).toHaveValue("5");
  await expect.poll(() => page.evaluate(() => caches.keys())).toEqual([expect.stringContaining("newer")]);
});

test("the classroom file works from disk, and saves a teacher's own", async ({ page, context, browser }, info) => {
  const errors = recordErrors(page);
  await context.setOffline(true);
  await page.goto(pathToFileURL(`${DIST}/tiercast.html`).href);
  await openExample(page, "What MinT weighs");
  await expect(page.locator("math").first()).toBeVisible();
  await button(page, "Close").click();
  await openExample(page, "Jobs in the United States");
  await button(page, "Close").click();

  await drop(page, "class.csv", salesFile({ stores: [["North", "</script><!--"], ["North", "$&"], ["South", "Élan"]], months: 20 }));
  await enter(page, "Forecast ahead", "5");
  await expectState(page, "ready");
  const rows = await downloadRows(page, "Long CSV");
  writeFileSync(info.outputPath("class.html"), (await download(page, "Classroom file")).content);

  const pupil = await browser.newPage({ offline: true });
  await pupil.goto(pathToFileURL(info.outputPath("class.html")).href);
  await expectState(pupil, "ready");
  await expect(cell(pupil, "Data")).toContainText("class.csv");
  expect(await downloadRows(pupil, "Long CSV")).toEqual(rows);
  expect((await download(pupil, "Workbook")).content.toString("latin1", 0, 2)).toBe("PK");
  await pupil.close();
  expect(errors).toEqual([]);
});
