// What the page's journeys share: made-up files, real drops, and ways to read the page.

import { readFile } from "node:fs/promises";

import { expect } from "./support/index.js";

/** @import { Locator, Page } from "@playwright/test" */

export const STORES = [
  ["North", "Alder"],
  ["North", "Birch"],
  ["South", "Cedar"],
  ["South", "Dogwood"],
];

/**
 * Monthly sales with a trend, a season and some noise, from January 2021.
 *
 * @param {{ stores?: string[][], months?: number }} [options] Each store is a region and a name.
 */
export function salesFile({ stores = STORES, months = 48 } = {}) {
  const rows = stores.flatMap((labels, store) =>
    Array.from({ length: months }, (_, idx) => {
      const date = `${2021 + Math.floor(idx / 12)}-${String((idx % 12) + 1).padStart(2, "0")}-01`;
      const value = 100 + 20 * (store % 7) + idx + 15 * Math.sin((idx * Math.PI) / 6) + 6 * Math.sin(idx * idx + store);
      return [date, ...labels.map((label) => `"${label.replaceAll('"', '""')}"`), value.toFixed(1)].join(",");
    }),
  );
  return ["date,region,store,sales", ...rows, ""].join("\n");
}

/**
 * So many stores that fitting them outlasts a few clicks.
 *
 * @param {number} count
 */
export function manyStores(count) {
  return Array.from({ length: count }, (_, idx) => [`Region ${idx % 20}`, `Store ${idx}`]);
}

/**
 * Drops files on the page together, with the events that a browser sends.
 *
 * @param {Page} page
 * @param {Record<string, string>} files
 * @param {Locator} [target]
 */
export async function dropAll(page, files, target = page.locator("main")) {
  const dataTransfer = await page.evaluateHandle((files) => {
    const data = new DataTransfer();
    for (const [name, text] of Object.entries(files)) data.items.add(new File([text], name));
    return data;
  }, files);
  for (const type of ["dragenter", "dragover", "drop"]) await target.dispatchEvent(type, { dataTransfer });
}

/**
 * @param {Page} page
 * @param {string} name
 * @param {string} text
 * @param {Locator} [target]
 */
export function drop(page, name, text, target) {
  return dropAll(page, { [name]: text }, target);
}

/**
 * @param {Page} page
 * @param {"empty" | "working" | "ready" | "problem"} state
 */
export async function expectState(page, state) {
  const main = page.locator("main");
  // Only work is waited for at length, so that a wrong ending fails soon.
  if (state !== "working") await expect(main).not.toHaveAttribute("data-state", "working", { timeout: 150_000 });
  await expect(main).toHaveAttribute("data-state", state);
}

/**
 * Closes the notebook first, since a file with its columns would be taken for more of its data.
 *
 * @param {Page} page
 * @param {string} name
 * @param {string} text
 */
export async function dropAfresh(page, name, text) {
  await button(page, "Close").click();
  await expectState(page, "empty");
  await drop(page, name, text);
}

/** @param {Page} page */
export function expectSaved(page) {
  return expect(page.locator(".keeping")).toHaveText("Saved in this browser");
}

/**
 * Data, Drivers, Structure and Models are found while they are shut too, so that their text can be read.
 *
 * @param {Page} page
 * @param {string} name
 */
export function cell(page, name) {
  return page.getByRole("region", { name, exact: true, includeHidden: ["Data", "Drivers", "Structure", "Models"].includes(name) });
}

/**
 * Opens a cell from the set-up line, with its settings.
 *
 * @param {Page} page
 * @param {"Data" | "Drivers" | "Structure" | "Models"} name
 */
export async function show(page, name) {
  const opener = name === "Drivers" ? page.locator(".drivers button") : button(cell(page, "Set-up"), name);
  if ((await opener.getAttribute("aria-expanded")) === "false") await opener.click();
  const settings = button(cell(page, name), name === "Data" ? "Check" : "Change");
  if (["Data", "Structure"].includes(name) && (await settings.getAttribute("aria-expanded")) === "false") await settings.click();
}

/**
 * Opens the table of scores, and gives its cell.
 *
 * @param {Page} page
 */
export async function showScores(page) {
  const opener = button(cell(page, "Scores"), "Details");
  if ((await opener.getAttribute("aria-expanded")) === "false") await opener.click();
  return cell(page, "Scores");
}

/**
 * @param {Page | Locator} within
 * @param {string} name
 */
export function button(within, name) {
  return within.getByRole("button", { name, exact: true });
}

/**
 * @param {Page} page
 * @param {string} name
 */
export function list(page, name) {
  return page.getByRole("combobox", { name, exact: true });
}

/**
 * @param {Page | Locator} within
 * @param {string} name
 */
export function box(within, name) {
  return within.getByRole("checkbox", { name, exact: true });
}

/**
 * @param {Page} page
 * @param {string} name
 * @param {string} text
 */
export async function enter(page, name, text) {
  const box = page.getByRole("textbox", { name, exact: true });
  await box.fill(text);
  await box.press("Enter");
}

/**
 * @param {Page} page
 * @param {string} title
 */
export async function openExample(page, title) {
  await page.getByRole("button", { name: title }).click();
  await expectState(page, "ready");
}

/**
 * Puts a quick model in the automatic one's place, for the files that are opened afterwards.
 *
 * @param {Page} page
 * @param {string} title The start of the model's title.
 */
export async function useOnly(page, title) {
  await drop(page, "small.csv", salesFile({ months: 6 }));
  await show(page, "Models");
  await button(page, "Add model").click();
  await page.getByRole("button", { name: new RegExp(`^${title}`) }).first().click();
  await button(page, "Remove Automatic").click();
  await button(page, "Close").click();
  await expectState(page, "empty");
}

/**
 * Opens the Export menu, and gives one of its items.
 *
 * @param {Page} page
 * @param {string} name
 */
export async function exportItem(page, name) {
  if ((await button(page, "Export").getAttribute("aria-expanded")) === "false") await button(page, "Export").click();
  return page.locator("header .items").getByRole("button", { name: new RegExp(`^${name}`) });
}

/**
 * Picks an action from a cell's menu.
 *
 * @param {Locator} cell
 * @param {string} action
 */
export async function arrange(cell, action) {
  await button(cell, "Arrange this cell").click();
  await button(cell.locator(".items"), action).click();
}

/**
 * Clicks a button or an item of the Export menu, and gives the file that it saves.
 *
 * @param {Page} page
 * @param {string} name
 */
export async function download(page, name) {
  const saver = /^(Workbook|Report|\w+ CSV|Notebook .*|Classroom file)$/.test(name) ? await exportItem(page, name) : button(page, name);
  const [file] = await Promise.all([page.waitForEvent("download"), saver.click()]);
  return { name: file.suggestedFilename(), content: await readFile(await file.path()) };
}

/**
 * Opens a file through the page's own chooser.
 *
 * @param {Page} page
 * @param {{ name: string, content: Buffer | string }} file
 */
export function openFile(page, { name, content }) {
  return page.setInputFiles("#data-file", { name, mimeType: "application/octet-stream", buffer: Buffer.from(content) });
}

/**
 * Opens Share, and gives one of its texts.
 *
 * @param {Page} page
 * @param {"Link" | "Widget" | "Frame"} way
 * @param {boolean} withData
 */
export async function shared(page, way, withData) {
  if ((await button(page, "Share").getAttribute("aria-expanded")) === "false") await button(page, "Share").click();
  await box(page, "Include the data").setChecked(withData);
  const text = page.getByRole("textbox", { name: way, exact: true });
  await expect(text).not.toHaveValue("");
  return text.inputValue();
}

/**
 * Gathers the page's uncaught errors, and all that its content security policy had to block.
 *
 * @param {Page} page
 */
export function recordErrors(page) {
  /** @type {string[]} */
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (line) => line.text().includes("Content Security Policy") && errors.push(line.text()));
  return errors;
}

/**
 * Clicks a button, and gives the rows of the table that it saves. No cell may hold a comma.
 *
 * @param {Page} page
 * @param {string} name
 */
export async function downloadRows(page, name) {
  const { content } = await download(page, name);
  const [header, ...rows] = content.toString().trim().split(/\r?\n/).map((line) => line.split(","));
  return rows.map((row) => Object.fromEntries(header.map((column, idx) => [column, row[idx]])));
}

/**
 * Clicks a button that asks for a file, and gives it one.
 *
 * @param {Page} page
 * @param {Locator} opener
 * @param {string} name
 * @param {string} text
 */
export async function choose(page, opener, name, text) {
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), opener.click()]);
  await chooser.setFiles({ name, mimeType: "text/csv", buffer: Buffer.from(text) });
}

/**
 * The numbers in a text, as the page writes them.
 *
 * @param {string} text
 */
export function numbersIn(text) {
  return (text.match(/−?\d[\d,]*(\.\d+)?/g) ?? []).map((found) => Number(found.replace("−", "-").replaceAll(",", "")));
}

/**
 * The cells of one row of a chart's table, by their headings.
 *
 * @param {Locator} within
 * @param {string} name
 */
export async function tableRow(within, name) {
  const table = within.getByRole("group", { name: "Values" }).first();
  const row = table.getByRole("row").filter({ has: within.page().getByRole("rowheader", { name, exact: true }) });
  await row.waitFor();
  const [headings, cells] = [await table.locator("thead th").allTextContents(), await row.locator("td").allTextContents()];
  return Object.fromEntries(cells.map((text, idx) => [headings[idx + 1], text]));
}

/**
 * Listens in on the engine's workers, and gathers the steps that they report in `window.stages`.
 *
 * @param {Page} page
 */
export function recordStages(page) {
  return page.addInitScript(() => {
    const own = Object.assign(window, { stages: /** @type {string[]} */ ([]) });
    window.Worker = class extends Worker {
      /** @param {ConstructorParameters<typeof Worker>} args */
      constructor(...args) {
        super(...args);
        this.addEventListener("message", ({ data }) => {
          for (const reply of data.replies ?? []) if (reply.progress) own.stages.push(reply.progress.progress.stage);
        });
      }
    };
  });
}

/**
 * How many of the canvas's pixels have the colour of a custom property.
 *
 * @param {Page | Locator} within
 * @param {string} property
 */
export function pixelsOf(within, property) {
  return within.locator("canvas").first().evaluate((/** @type {HTMLCanvasElement} */ canvas, property) => {
    const hex = getComputedStyle(canvas).getPropertyValue(property).trim();
    const wanted = [1, 3, 5].map((start) => parseInt(hex.slice(start, start + 2), 16));
    const data = canvas.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height).data ?? [];
    let count = 0;
    for (let idx = 0; idx < data.length; idx += 4) {
      if (data[idx + 3] > 128 && wanted.every((channel, part) => Math.abs(data[idx + part] - channel) < 4)) count++;
    }
    return count;
  }, property);
}

/**
 * Copies a text, and pastes it wherever the focus is.
 *
 * @param {Page} page
 * @param {string} text
 */
export async function paste(page, text) {
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await page.evaluate((text) => navigator.clipboard.writeText(text), text);
  await page.keyboard.press("ControlOrMeta+V");
}

/**
 * The names in the rows of the plan's grid.
 *
 * @param {Page | Locator} within
 */
export function gridNames(within) {
  return within.getByRole("treegrid").getByRole("rowheader");
}

/**
 * Selects a series by its name in the plan's grid.
 *
 * @param {Page | Locator} within
 * @param {string} name
 */
export function selectRow(within, name) {
  return within.getByRole("treegrid").getByRole("rowheader", { name, exact: true }).click();
}

/**
 * The numbers in a row of the plan's grid: next, last, the change, and then each period.
 *
 * @param {Page} page
 * @param {string} name
 */
export async function gridRow(page, name) {
  await expectState(page, "ready");
  const row = page.getByRole("treegrid").getByRole("row").filter({ has: page.getByRole("rowheader", { name, exact: true }) });
  await row.waitFor();
  return (await row.getByRole("gridcell").allTextContents()).map((text) => numbersIn(text)[0] ?? 0);
}

/**
 * Opens a notebook on some data, with a quick model unless it names its own.
 *
 * @param {Page} page
 * @param {object} notebook
 * @param {string} [text]
 */
export async function openNotebook(page, notebook, text = salesFile()) {
  const whole = { format: 2, models: [{ name: "theta" }], ...notebook, files: { data: { name: "sales.csv", text } } };
  await openFile(page, { name: "plan.tiercast", content: JSON.stringify(whole) });
  await expect(cell(page, "Set-up")).toBeVisible();
  await expectState(page, "ready");
}
