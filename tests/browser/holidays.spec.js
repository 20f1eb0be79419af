// The list of holidays, which a browser fetches only when a notebook needs it.

import { pathToFileURL } from "node:url";

import { downloadRows, expectState, openFile, recordErrors, salesFile } from "./page.helpers.js";
import { expect, test } from "./support/index.js";
import { DIST } from "./support/paths.js";

const SALES = salesFile({ months: 30 });
const notebook = (/** @type {string[]} */ holidays) => ({
  format: 2,
  covariates: { holidays },
  models: [{ name: "theta" }],
  cells: [{ kind: "forecast" }],
});

test("the module fetches the list only for a notebook with holidays, and says when it cannot", async ({ page, serve }) => {
  const extra = { "blank.html": "<!doctype html><title>Blank</title>" };
  const sound = await serve({ extra });
  const damaged = await serve({ extra, rewrite: (name, content) => (name.endsWith("holidays.bin") ? "cut" : content) });
  const run = (/** @type {string[]} */ holidays) =>
    page.evaluate(
      async ([notebook, sales]) => {
        const { run } = await import(new URL("tiercast.js", location.href).href);
        return run(notebook, new TextEncoder().encode(String(sales)), { threads: 1 }).then(
          () => "done",
          (/** @type {Error} */ error) => error.message,
        );
      },
      [notebook(holidays), SALES],
    );
  const nFetches = () => sound.requests.filter((path) => path.endsWith("holidays.bin")).length;

  await page.goto(`${sound.url}blank.html`);
  expect([await run([]), nFetches()]).toEqual(["done", 0]);
  expect([await run(["de-by"]), nFetches()]).toEqual(["done", 1]);
  expect(await run(["XY"])).toBe('No holidays are known for "XY".');
  await page.goto(`${damaged.url}blank.html`);
  expect(await run(["CN"])).toBe("The list of holidays could not be fetched.");
});

test("the classroom file holds the list", async ({ page, context }) => {
  const errors = recordErrors(page);
  await context.setOffline(true);
  await page.goto(pathToFileURL(`${DIST}/tiercast.html`).href);
  await expectState(page, "empty");
  const files = { data: { name: "sales.csv", text: SALES } };
  await openFile(page, { name: "china.tiercast", content: JSON.stringify({ ...notebook(["CN"]), files }) });
  await expectState(page, "ready");
  expect((await downloadRows(page, "Long CSV")).length).toBeGreaterThan(0);
  expect(errors).toEqual([]);
});
