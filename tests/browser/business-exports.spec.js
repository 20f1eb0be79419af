// Exports of tills, shops and ledgers in the page, against the values that tests/cli/exports.rs asks of the command.

import { readFileSync } from "node:fs";

import { button, downloadRows, expectState, openFile, recordErrors } from "./page.helpers.js";
import { expect, sharedData, test, tiercast } from "./support/index.js";

/** @import { Page } from "@playwright/test" */
/** @typedef {{ file: string, flags: string[], right: any }} Case */

/** The situations that reading settles. The others are a matter of forecasting. */
const READING_SITUATIONS = [
  "actual-and-budget.csv",
  "fiscal-445.csv",
  "fortnightly.csv",
  "future-zero-months.csv",
  "half-years.csv",
  "partial-last-month.csv",
  "renamed-item.csv",
  "stock-on-hand.csv",
  "summer-time.csv",
];

/** @type {(folder: string) => Case[]} */
const casesOf = (folder) => JSON.parse(readFileSync(sharedData(`${folder}/cases.json`), "utf8"));

test.beforeEach(async ({ page, serve }) => {
  // The page rounds what it shows, so this listens to what its engine tells it.
  await page.addInitScript(() => {
    const own = Object.assign(window, { told: /** @type {Record<string, any>} */ ({}) });
    window.Worker = class extends Worker {
      /** @param {ConstructorParameters<typeof Worker>} args */
      constructor(...args) {
        super(...args);
        this.addEventListener("message", ({ data }) => {
          for (const reply of data.replies ?? []) {
            if (reply.preview) own.told = {};
            for (const kind of ["data", "structure", "problem"]) if (reply[kind]) own.told[kind] = reply[kind][kind];
          }
        });
      }
    };
  });
  await page.goto((await serve()).url);
  await expectState(page, "empty");
});

/**
 * Opens a case's file as it is, or within a notebook that has the choices of its flags.
 *
 * @param {Page} page
 * @param {string} folder
 * @param {Case} given
 */
async function open(page, folder, { file, flags }) {
  const path = sharedData(`${folder}/${file}`);
  if (flags.length === 0) return page.setInputFiles("#data-file", path);
  const notebook = JSON.parse(tiercast("forecast", path, ...flags, "--print-notebook"));
  const files = { data: { name: file, base64: readFileSync(path).toString("base64") } };
  return openFile(page, { name: "case.tiercast", content: JSON.stringify({ ...notebook, files }) });
}

/**
 * What the engine has told the page, once it has read the file or refused it.
 *
 * @param {Page} page
 */
async function reading(page) {
  const told = () => page.evaluate(() => Reflect.get(window, "told"));
  await expect.poll(async () => Object.keys(await told()).some((kind) => kind !== "data"), { intervals: [50] }).toBe(true);
  return told();
}

/** @param {Page} page */
async function close(page) {
  await button(page, "Close").click();
  await expectState(page, "empty");
  await page.evaluate(() => Object.assign(window, { told: {} }));
}

test("the listed exports are read rightly", async ({ page }) => {
  const errors = recordErrors(page);
  for (const given of casesOf("exports")) {
    await open(page, "exports", given);
    // Closing ends the fit, which is not waited for.
    const { data, structure, problem } = await reading(page);
    await close(page);

    const { total, total_or_warning: totalOrWarning, warns, not_key: notKey, ...plain } = given.right;
    const check = (/** @type {unknown} */ found) => expect.soft(found, given.file);
    if (totalOrWarning === undefined) check(problem).toBeUndefined();
    if (!structure) continue;
    const hasWarning = [...data.notes, ...structure.notes].some((note) => note.is_warning);
    const wanted = total ?? (hasWarning ? undefined : totalOrWarning);
    if (wanted !== undefined) check(data.total).toBeCloseTo(wanted, 2);
    if (warns !== undefined) check(hasWarning).toBe(warns);
    if (notKey) check(data.columns).toContainEqual({ name: notKey, role: expect.not.stringMatching("key") });
    check({ ...data, ...structure }).toMatchObject(plain);
  }
  expect(errors).toEqual([]);
});

test("histories whose trouble lies in reading them are forecast rightly", async ({ page }) => {
  const cases = casesOf("situations").filter(({ file }) => READING_SITUATIONS.includes(file));
  expect(cases).toHaveLength(READING_SITUATIONS.length);
  for (const given of cases) {
    await open(page, "situations", given);
    await reading(page);
    await expectState(page, "ready");
    const rows = await downloadRows(page, "Long CSV");
    await close(page);

    for (const { what, series, from, to, sum, within } of given.right) {
      const labels = Object.entries(series);
      // The file may start with a byte order mark, so the level is known by its place.
      const isSeries = (/** @type {Record<string, string>} */ row) =>
        (Object.values(row)[0] === "total") === (labels.length === 0) && labels.every(([key, label]) => row[key] === label);
      const own = rows.filter(isSeries).filter(({ date }) => date >= from && date.slice(0, to.length) <= to);
      const found = own.reduce((all, row) => all + Number(row.forecast), 0);
      expect.soft(Math.abs(found - sum), `${given.file}: ${what} is ${found}, not ${sum}`).toBeLessThanOrEqual(within);
    }
  }
});
