// What the first release stored, and what programs written against it rely on.

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";

import { TYPINGS, typings } from "../../write-typings.js";
import { download, expectState, openFile, salesFile } from "./page.helpers.js";
import { expect, test } from "./support/index.js";
import { FIXTURES, ROOT } from "./support/paths.js";

/** Fills the browser's store, from a page that runs none of Tiercast. */
async function store(page, site, json) {
  await page.goto(`${site.url}blank.html`);
  await page.evaluate((json) => {
    const blobs = (_, value) => (value?.blob ? new Blob([Uint8Array.from(atob(value.blob), (it) => it.charCodeAt(0))]) : value);
    const { name, version, stores } = JSON.parse(json, blobs);
    const request = indexedDB.open(name, version);
    request.onupgradeneeded = () => {
      for (const [title, records] of Object.entries(stores)) {
        const store = request.result.createObjectStore(title);
        for (const [key, record] of Object.entries(records)) store.put(record, key);
      }
    };
    return new Promise((resolve) => (request.onsuccess = () => resolve(request.result.close())));
  }, json);
}

for (const folder of ["format-1", "format-1/every-cell"]) {
  test.describe(`what ${folder} holds opens whole, and is saved as it was`, () => {
    const fixture = (name) => readFileSync(`${FIXTURES}/${folder}/${name}`, "utf8");

    async function expectWhole(page) {
      await expectState(page, "ready");
      await expect(page.getByRole("alert")).toHaveCount(0);
      const expected = JSON.parse(fixture("notebook.tiercast"));
      await expect(page.getByRole("button", { name: "Arrange this cell" })).toHaveCount(expected.cells.length);
      expect(JSON.parse((await download(page, "Notebook with its data")).content)).toEqual({ ...expected, format: 1 });
    }

    test("as a file", async ({ page, serve }) => {
      await page.goto((await serve()).url);
      await openFile(page, { name: "plan.tiercast", content: fixture("notebook.tiercast") });
      await expectWhole(page);
    });

    test("as a link", async ({ page, serve }) => {
      await page.goto((await serve()).url + fixture("link.txt").trim());
      await expectWhole(page);
    });

    test("in the browser", async ({ page, serve }) => {
      const site = await serve();
      await store(page, site, fixture("store.json"));
      await page.goto(site.url);
      await expectWhole(page);
    });
  });
}

test("a stored notebook of a later format is refused, and stays stored", async ({ page, serve }) => {
  const site = await serve();
  await store(page, site, readFileSync(`${FIXTURES}/format-1/store.json`, "utf8").replace('\\"format\\":1', '\\"format\\":3'));
  await page.goto(site.url);
  await expect(page.getByRole("alert")).toContainText("has format 3");
  await openFile(page, { name: "sales.csv", content: salesFile({ months: 8 }) });
  await expectState(page, "ready");
  await page.getByRole("button", { name: "Close" }).click();
  // The closed notebook's card arrives a moment later, and moves the other.
  await expect(page.getByRole("button", { name: /^sales/ })).toBeVisible();
  await page.getByRole("button", { name: /^Plan für 2023/ }).click();
  await expect(page.getByRole("alert")).toContainText("has format 3");
});

test("the notebook's typings are those of the Rust types", async () => {
  expect(readFileSync(TYPINGS, "utf8"), "write them again with `node write-typings.js`").toBe(await typings());
});

test("a program typed against the first release still compiles", () => {
  const project = `${FIXTURES}/first-release/tsconfig.json`;
  const { stdout, status } = spawnSync(`${ROOT}/node_modules/.bin/tsc`, ["--project", project], { encoding: "utf8" });
  expect({ stdout, status }).toEqual({ stdout: "", status: 0 });
});

test("the module and the element keep their exports, attributes and events", async ({ page, serve }) => {
  const notebook = { format: 1, horizon: 2, models: [{ name: "naive" }], cells: [{ kind: "forecast" }, { kind: "scores" }] };
  const extra = { "docs.html": '<link rel="icon" href="data:,">', "sales.csv": salesFile({ months: 12 }), "plan.tiercast": JSON.stringify(notebook) };
  await page.goto(`${(await serve({ extra })).url}docs.html`);
  const found = await page.evaluate(async (notebook) => {
    const [module] = await Promise.all([import("./tiercast.js"), import("./widget.js")]);
    const element = document.createElement("tiercast-notebook");
    const next = (type) => new Promise((resolve) => document.addEventListener(type, ({ detail }) => resolve(detail), { once: true }));
    const attributes = { src: "plan.tiercast", data: "sales.csv", cells: "forecast", theme: "dark" };
    Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
    element.setAttribute("controls", "model reconciler horizon series views metric pins export settings");
    document.body.append(element);
    const told = await next("tiercast-results");
    const theme = element.shadowRoot.querySelector("[data-theme]").dataset.theme;
    element.setAttribute("controls", "unheard-of");
    const problem = await next("tiercast-problem");
    const results = await module.run(notebook, await (await fetch("sales.csv")).arrayBuffer(), { threads: 1 });
    const outline = (all) => ({ fields: Object.keys(all), kinds: all.cells.map(({ kind }) => kind), dates: all.cells[0].dates });
    return {
      exports: Object.keys(module),
      observed: element.constructor.observedAttributes,
      theme,
      problem: [problem instanceof Error, typeof problem.hint],
      told: outline(told),
      results: outline(results),
      pair: Object.keys(results.cells[0].forecasts[0]),
    };
  }, notebook);
  const among = (names) => expect.arrayContaining(names.split(" "));
  const usual = { fields: among("threads fallback data structure timeline covariates models cells"), dates: ["2022-01-01", "2022-02-01"] };
  expect(found).toEqual({
    exports: among("run"),
    observed: among("src data cells controls"),
    theme: "dark",
    problem: [true, "string"],
    told: { ...usual, kinds: ["forecast"] },
    results: { ...usual, kinds: ["forecast", "scores"] },
    pair: among("model reconciler values bands gap adds_up non_negative explanation levels moved notes"),
  });
});
