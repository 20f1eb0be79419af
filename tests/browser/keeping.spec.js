// The browser's store, notebook files and links.

import { utimesSync, writeFileSync } from "node:fs";

import { button, cell, download, downloadRows, drop, enter, expectSaved, expectState, openFile, salesFile, shared } from "./page.helpers.js";
import { expect, test } from "./support/index.js";

const NAME = "The notebook’s name";
const horizon = (page) => page.getByRole("textbox", { name: "Forecast ahead" });

async function start(page, site) {
  await page.goto(site.url);
  await drop(page, "sales.csv", salesFile({ months: 20 }));
  await enter(page, "Forecast ahead", "5");
  await expectState(page, "ready");
}

function forbidStores(page) {
  return page.addInitScript(() => {
    const get = () => {
      throw new DOMException("Denied", "SecurityError");
    };
    for (const name of ["indexedDB", "localStorage", "sessionStorage"]) Object.defineProperty(window, name, { get });
  });
}

test("a notebook reopens after a reload, and after its tab is gone", async ({ page, context, serve }) => {
  const site = await serve();
  await start(page, site);
  await enter(page, NAME, "Budget");
  const rows = await downloadRows(page, "Long CSV");
  await expectSaved(page);
  await page.reload();
  await expectState(page, "ready");
  await expect(page.getByRole("textbox", { name: NAME })).toHaveValue("Budget");

  await page.close();
  const next = await context.newPage();
  await next.goto(site.url);
  await expectState(next, "ready");
  expect(await downloadRows(next, "Long CSV")).toEqual(rows);

  await button(next, "Close").click();
  await expect(next.getByRole("button", { name: /^Budget/ })).toBeVisible();
  await next.reload();
  next.once("dialog", (dialog) => dialog.accept());
  await button(next, "Delete Budget from this browser").click();
  await expect(next.getByRole("heading", { name: "Saved in this browser" })).toHaveCount(0);
});

test("two tabs that change one notebook keep both versions", async ({ page, context, serve }) => {
  const site = await serve();
  await start(page, site);
  await expectSaved(page);
  const other = await context.newPage();
  await other.goto(site.url);
  await enter(other, "Forecast ahead", "7");
  await expectState(other, "ready");
  await expectSaved(other);

  await enter(page, "Forecast ahead", "3");
  await expect(page.getByText("saved as a copy")).toBeVisible();
  await expectSaved(page);
  for (const [tab, value] of [[page, "3"], [other, "7"]]) {
    await tab.reload();
    await expect(horizon(tab)).toHaveValue(value);
  }
});

test("a full store is reported, and the work goes on", async ({ page, context, serve }) => {
  const site = await serve();
  await page.goto(`${site.url}blank.html`);
  const session = await context.newCDPSession(page);
  await session.send("Storage.overrideQuotaForOrigin", { origin: new URL(site.url).origin, quotaSize: 1 });
  await start(page, site);
  await expect(page.getByText("This browser's store is full")).toBeVisible();
  await expect(page.locator(".keeping")).toHaveText("Not saved");
  expect(JSON.parse((await download(page, "Notebook with its data")).content).horizon).toBe(5);
});

test("a forbidden store is reported, and the work goes on", async ({ page, serve }) => {
  await forbidStores(page);
  await start(page, await serve());
  await expect(page.getByText("does not let the page store anything")).toBeVisible();
  await expect(cell(page, "Forecast")).toContainText("Adds up on every level");
});

test("a file with its data opens elsewhere, and one without asks for it", async ({ page, serve }) => {
  await start(page, await serve());
  const rows = await downloadRows(page, "Long CSV");
  const [whole, alone] = [await download(page, "Notebook with its data"), await download(page, "Notebook alone")];
  expect(whole.name).toBe("sales.tiercast");
  expect(alone.content.toString()).not.toContain("Alder");

  await page.goto((await serve()).url);
  await openFile(page, whole);
  await expectState(page, "ready");
  expect(await downloadRows(page, "Long CSV")).toEqual(rows);

  await page.goto((await serve()).url);
  await openFile(page, alone);
  await expect(page.getByText("It was made for sales.csv")).toBeVisible();
  await drop(page, "later.csv", salesFile({ months: 20 }));
  await expectState(page, "ready");
  expect(await downloadRows(page, "Long CSV")).toEqual(rows);
});

test("a newer or damaged file or link says so, and replaces nothing", async ({ page, serve }) => {
  const site = await serve();
  await start(page, site);
  const whole = (await download(page, "Notebook with its data")).content.toString();
  const link = await shared(page, "Link", true);
  await page.getByRole("heading", { name: "Tiercast" }).click();
  await expect(button(page, "Share")).toHaveAttribute("aria-expanded", "false");
  const withFile = (data) => JSON.stringify({ format: 1, files: { data } });
  const openText = (content) => () => openFile(page, { name: "plan.tiercast", content });
  for (const [open, message] of [
    [openText(whole.replace('"format": 1', '"format": 99')), "has format 99"],
    [openText(whole.slice(0, 300)), "not whole JSON"],
    [openText(whole.replace('"horizon"', '"horizn"')), "horizn"],
    [openText("[]"), "cannot be read"],
    [openText(withFile({ name: "a.xlsx", base64: "*" })), "copy of a.xlsx is not whole"],
    [openText(withFile({ name: "../secret.csv", example: true })), "no example"],
    [() => page.goto(link.slice(0, -40)), "The link is damaged"],
    [() => page.goto(link.replace("notebook=1.", "notebook=2.")), "The link has format 2"],
  ]) {
    await open();
    await expect(page.getByRole("alert")).toContainText(message);
    await button(page, "Dismiss").click();
    await expect(horizon(page)).toHaveValue("5");
    await expectState(page, "ready");
  }
  expect(site.requests.join()).not.toContain("secret");
});

test("a link holds the data only when that is chosen", async ({ page, serve }) => {
  const [here, there] = [await serve(), await serve()];
  await start(page, here);
  const rows = await downloadRows(page, "Long CSV");
  const [alone, whole] = [await shared(page, "Link", false), await shared(page, "Link", true)];

  await page.goto(alone.replace(here.url, there.url));
  await expect(page.getByText("This notebook came without its data")).toBeVisible();
  await page.goto(whole.replace(here.url, there.url));
  await expectState(page, "ready");
  expect(await downloadRows(page, "Long CSV")).toEqual(rows);
  expect(page.url()).toBe(there.url);
});

test("a notebook that cannot be saved is closed or replaced only if the user agrees", async ({ page, serve }) => {
  await forbidStores(page);
  await start(page, await serve());
  for (const leave of [() => button(page, "Close").click(), () => drop(page, "other.csv", "year,visits\n2021,1\n2022,2\n2023,4\n")]) {
    const asked = page.waitForEvent("dialog").then(async (dialog) => (await dialog.dismiss(), dialog.message()));
    await leave();
    expect(await asked).toContain("not saved");
    await expectState(page, "ready");
    await expect(horizon(page)).toHaveValue("5");
  }
  page.once("dialog", (dialog) => dialog.accept());
  await button(page, "Close").click();
  await expectState(page, "empty");
});

test("saving the picked file again breaks neither saving nor export", async ({ page, serve }, info) => {
  const [path, text] = [info.outputPath("sales.csv"), salesFile({ months: 20 })];
  writeFileSync(path, text);
  await page.goto((await serve()).url);
  await page.setInputFiles("#data-file", path);
  await expectState(page, "ready");
  writeFileSync(path, salesFile({ months: 21 }));
  utimesSync(path, new Date(2030, 0), new Date(2030, 0));

  await drop(page, "events.csv", "date,event\n2021-03-01,Fair\n2022-03-01,Fair\n", cell(page, "Data"));
  await expectState(page, "ready");
  await expectSaved(page);
  const { files } = JSON.parse((await download(page, "Notebook with its data")).content);
  expect([files.data.text, files.further.length]).toEqual([text, 1]);
});
