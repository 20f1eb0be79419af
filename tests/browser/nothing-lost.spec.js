// The ways in which work could be lost, or seem so.

import { readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";

import {
  button,
  cell,
  choose,
  download,
  drop,
  enter,
  expectSaved,
  expectState,
  exportItem,
  gridRow,
  openExample,
  openNotebook,
  paste,
  salesFile,
  shared,
} from "./page.helpers.js";
import { expect, test } from "./support/index.js";

const horizon = (page) => page.getByRole("textbox", { name: "Forecast ahead" });
const name = (page) => page.getByRole("textbox", { name: "The notebook’s name" });
const cards = (page) => page.locator("[data-group=saved] strong");
const cells = (text) => text.replaceAll('"', "").replaceAll(",", "\t");
const VISITS = "year\tvisits\n2018\t5\n2019\t7\n2020\t6\n2021\t9\n2022\t8\n2023\t11\n";

let site;

test.beforeEach(async ({ page, serve }) => page.goto((site = await serve()).url));

test("a classroom file reopens with the student's answers, and still offers the original", async ({ page, context }, info) => {
  await openNotebook(page, { title: "Homework", horizon: 5 });
  writeFileSync(info.outputPath("class.html"), (await download(page, "Classroom file")).content);
  async function reopen(old) {
    await expectSaved(old);
    await old.close();
    const tab = await context.newPage();
    await tab.goto(pathToFileURL(info.outputPath("class.html")).href);
    await expect(horizon(tab)).toBeVisible();
    return tab;
  }
  const first = await reopen(page);
  await enter(first, "Forecast ahead", "7");
  const second = await reopen(first);
  await expect(horizon(second)).toHaveValue("7");
  await expect(second.getByText("This is your own work")).toBeVisible();
  await button(second, "Close").click();
  await second.getByRole("button", { name: "The original" }).click();
  await expect(horizon(second)).toHaveValue("5");
  const third = await reopen(second);
  await expect(horizon(third)).toHaveValue("7");
  await button(third, "Close").click();
  await expect(cards(third)).toHaveText(["Homework"]);
});

test("a received notebook on example data is kept once, and an example that was only looked at is not", async ({ page }) => {
  await openExample(page, "Why forecasts don’t add up");
  const link = await shared(page, "Link", false);
  await button(page, "Close").click();
  await expectState(page, "empty");
  await expect(cards(page)).toHaveCount(0);
  for (let turn = 0; turn < 2; turn++) {
    await page.goto(link);
    await expectSaved(page);
    await button(page, "Close").click();
    await expectState(page, "empty");
    await page.reload();
    await expect(cards(page)).toHaveCount(1);
  }
});

test("a link of a second month asks for that month's file, takes it, and asks for no past plan", async ({ page, serve }) => {
  const january = readFileSync(new URL("../../web/examples/drink-sales-january.csv", import.meta.url), "utf8");
  await openExample(page, "Drink sales");
  await name(page).fill("Second month");
  await choose(page, button(page, "New month’s data"), "january.csv", january);
  await expect(page.locator(".cycle")).toContainText("2026 Feb plan");
  const total = await gridRow(page, "Total");
  const [link, widget] = [await shared(page, "Link", false), await shared(page, "Widget", false)];
  await expect(page.getByText("Whoever opens it needs")).toHaveText("Whoever opens it needs january.csv. Past plans go only with the data.");

  // Another origin has a store of its own.
  const extra = { "january.csv": january };
  const other = await serve({ extra });
  extra["docs.html"] = `<!doctype html><title>Docs</title>${widget.replace(site.url, other.url)}`;
  await page.goto(link.replace(site.url, other.url));
  await expect(page.getByRole("alert")).toContainText('"january.csv" was not given');
  await drop(page, "january.csv", january);
  await expect(page.locator(".cycle")).toContainText("2026 Feb plan");
  expect(await gridRow(page, "Total")).toEqual(total);
  await expectSaved(page);
  await button(page, "Close").click();
  await expect(cards(page)).toHaveText(["Second month"]);

  await page.goto(`${other.url}docs.html`);
  await expect(page.locator("tiercast-notebook")).toHaveAttribute("data-state", "ready", { timeout: 120_000 });
});

test("a link without data outlasts a reload, until it has its data", async ({ page, serve }) => {
  await openNotebook(page, { horizon: 5 });
  const there = await serve();
  await page.goto((await shared(page, "Link", false)).replace(site.url, there.url));
  await expect(page.getByText("came without its data")).toBeVisible();
  await page.reload();
  await expect(page.getByText("came without its data")).toBeVisible();
  await drop(page, "sales.csv", salesFile());
  await expect(horizon(page)).toHaveValue("5");
  await expect(page).toHaveURL(there.url);
});

test("a notebook that another tab deletes says so, and its next change saves it again", async ({ page, context }) => {
  await openNotebook(page, {});
  await expectSaved(page);
  const other = await context.newPage();
  await other.goto(site.url);
  await button(other, "Close").click();
  other.once("dialog", (dialog) => dialog.accept());
  await button(other, "Delete sales from this browser").click();
  await expect(page.locator(".keeping")).toHaveText("Not saved");
  await expect(page.getByText("has been deleted")).toBeVisible();
  await enter(page, "Forecast ahead", "3");
  await expectSaved(page);
  await page.reload();
  await expect(horizon(page)).toHaveValue("3");
});

test("a name is kept as it is typed, names the tab, and the browser is asked to keep the store", async ({ page }) => {
  await page.evaluate(() => (navigator.storage.persist = async () => (window.wasAsked = true)));
  await openNotebook(page, {});
  await name(page).clear();
  await name(page).pressSequentially("May plan");
  await expect(page).toHaveTitle("May plan · Tiercast");
  await expectSaved(page);
  expect(await page.evaluate(() => window.wasAsked)).toBe(true);
  await page.reload();
  await expect(name(page)).toHaveValue("May plan");
  await name(page).pressSequentially(" two");
  await button(page, "Undo the last change").click();
  await expect(name(page)).toHaveValue("May plan");
});

test("leaving asks first while a change is still being saved", async ({ page }) => {
  await openNotebook(page, {});
  await expectSaved(page);
  // A transaction that keeps itself busy holds back the page's own.
  await page.evaluate(async () => {
    const opening = indexedDB.open("tiercast");
    await new Promise((resolve) => (opening.onsuccess = resolve));
    const store = opening.result.transaction("notebooks", "readwrite").objectStore("notebooks");
    const hold = () => window.isFree || (store.count().onsuccess = hold);
    hold();
  });
  await name(page).clear();
  await name(page).pressSequentially("May");
  await expect(page.locator(".keeping")).toHaveText("Saving…");
  const [question] = await Promise.all([page.waitForEvent("dialog"), page.evaluate(() => void setTimeout(() => location.reload()))]);
  expect(question.type()).toBe("beforeunload");
  await question.dismiss();

  await page.evaluate(() => (window.isFree = true));
  await expectSaved(page);
  let nQuestions = 0;
  page.on("dialog", (dialog) => (nQuestions++, dialog.accept()));
  await page.reload();
  await expect(name(page)).toHaveValue("May");
  expect(nQuestions).toBe(0);
});

test("pasted text replaces nothing, a pasted table can be undone, and neither leaves a second card", async ({ page }) => {
  await openNotebook(page, { horizon: 5 });
  await paste(page, "We meet on March 5, 2025.\nBring the plan.");
  await expect(page.getByRole("alert")).toContainText("not a table");
  await button(page, "Dismiss").click();
  for (const goBack of [() => page.keyboard.press("ControlOrMeta+Z"), () => button(page, "Go back").click()]) {
    await paste(page, VISITS);
    await expect(name(page)).toHaveValue("Pasted cells");
    await expectState(page, "ready");
    await goBack();
    await expect(horizon(page)).toHaveValue("5");
    await expectState(page, "ready");
  }
  await button(page, "Close").click();
  await expect(cards(page)).toHaveText(["sales", "Pasted cells"]);
});

test("the cards of different pastes say what each holds", async ({ page }) => {
  for (const text of [VISITS, cells(salesFile({ months: 6 }))]) {
    await expectState(page, "empty");
    await paste(page, text);
    await enter(page, "Forecast ahead", "1");
    await expectSaved(page);
    await button(page, "Close").click();
  }
  await expect(page.locator("[data-group=saved]")).toContainText(/25 pasted lines: date, region, store, sales.*7 pasted lines: year, visits/);
});

test("each month's pasted rows are added to the pasted history", async ({ page }) => {
  await expectState(page, "empty");
  const [header, ...rows] = cells(salesFile({ months: 26 })).trim().split("\n");
  const of = (test) => [header, ...rows.filter((row) => test(row.slice(0, 7)))].join("\n");
  for (const [text, last] of [[of((month) => month < "2023"), "2022 Dec"], [of((month) => month === "2023-01"), "2023 Jan"], [of((month) => month === "2023-02"), "2023 Feb"]]) {
    await paste(page, text);
    await expect(cell(page, "Data")).toContainText(`2021 Jan to ${last}`);
    await expectState(page, "ready");
  }
  await expect(cell(page, "Data")).toContainText("104 rows");
});

test("a notebook is kept in a file too, which is left alone once something else has changed it", async ({ page }) => {
  // The browser's dialogue cannot be driven, so it gives a file of the page's own folder.
  await page.addInitScript(() => {
    window.showSaveFilePicker = async ({ suggestedName }) => (window.handle = await (await navigator.storage.getDirectory()).getFileHandle(suggestedName, { create: true }));
  });
  await page.reload();
  await openNotebook(page, {});
  const written = () => page.evaluate(async () => (await window.handle.getFile()).text());
  const expectWritten = () => expect(page.locator(".keeping")).toHaveText("Saved in this browser and in sales.tiercast");
  await (await exportItem(page, "Keep in a file")).click();
  await expectWritten();
  await enter(page, "Forecast ahead", "5");
  await expect.poll(async () => JSON.parse(await written()).horizon).toBe(5);
  await expectWritten();
  expect(await written()).toBe((await download(page, "Notebook with its data")).content.toString());

  await page.reload();
  await expect(page.getByText("no longer written to sales.tiercast")).toBeVisible();
  await (await exportItem(page, "Keep in a file")).click();
  await expectWritten();
  await page.evaluate(async () => new Blob(["theirs"]).stream().pipeTo(await window.handle.createWritable()));
  await enter(page, "Forecast ahead", "6");
  await expect(page.getByText("Something else has changed it")).toBeVisible();
  await expectSaved(page);
  expect(await written()).toBe("theirs");
});
