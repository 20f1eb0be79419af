// dist/tiercast.js, and the engine's worker beneath it.

import { readdirSync, readFileSync, writeFileSync } from "node:fs";

import { engineOf, memoryLimit, withPrelude } from "./engine.helpers.js";
import { expect, sharedData, test, tiercast } from "./support/index.js";
import { DIST } from "./support/paths.js";

const NOTEBOOK = { format: 1, cells: [{ kind: "forecast" }, { kind: "scores" }] };

/** Six years of monthly sales, for three stores in each of two regions. */
function sales() {
  const rows = ["date,region,store,units"];
  for (let store = 0; store < 6; store++) {
    for (let month = 0; month < 72; month++) {
      const date = new Date(Date.UTC(2018, month)).toISOString().slice(0, 10);
      const noise = ((month * month * 31 + store * month * 17) % 23) - 11;
      const units = 100 + 20 * store + month + 25 * Math.sin((month * Math.PI) / 6 + store) + noise;
      rows.push(`${date},${store < 3 ? "North" : "South"},Store ${store},${Math.round(units)}`);
    }
  }
  return rows.join("\n");
}

/** Opens a blank page with `run`, `connect` and `bytesOf` as globals. */
async function open(page, site) {
  await page.goto(`${site.url}blank.html`);
  await page.evaluate(async (build) => {
    Object.assign(window, await import("./tiercast.js"), await import(`./engine/${build}/connect.js`));
    window.bytesOf = (text) => new TextEncoder().encode(text);
  }, readdirSync(`${DIST}/engine`)[0]);
}

function run(page, notebook, csv, options = {}) {
  const call = ([notebook, csv, options]) => window.run(notebook, window.bytesOf(csv), options);
  return page.evaluate(call, [notebook, csv, options]);
}

function refusal(page, notebook, csv, options = {}) {
  const call = ([notebook, csv, options]) =>
    window.run(notebook, window.bytesOf(csv), options).then(
      () => "no error",
      (error) => ({ isError: error instanceof Error, message: error.message, hint: error.hint }),
    );
  return page.evaluate(call, [notebook, csv, options]);
}

function saved(name, content) {
  const path = test.info().outputPath(name);
  writeFileSync(path, content);
  return path;
}

const noWorkersLeft = (page) => expect.poll(() => page.workers().length).toBe(0);

/** Checks a forecast cell against the command's output, row by row. */
function expectSameForecasts(cell, output) {
  const rows = output.trim().split(/\r?\n/).slice(1);
  const [{ model, reconciler, values }] = cell.forecasts;
  const names = cell.series.flatMap(({ level, labels }) =>
    cell.dates.map((date) => [level, ...labels, date, model, reconciler].join(",")),
  );
  const cut = (row) => row.lastIndexOf(",");
  expect(rows.map((row) => row.slice(0, cut(row)).replaceAll('"', ""))).toEqual(names);
  const differences = rows.map((row, idx) => {
    const native = Number(row.slice(cut(row) + 1));
    return Math.abs(values[idx] - native) / Math.max(Math.abs(native), 1);
  });
  expect(Math.max(...differences)).toBeLessThan(1e-9);
}

test("the results are plain objects, and the bytes stay usable", async ({ page, serve }) => {
  await open(page, await serve());
  const csv = "store,2021,2022,2023\nA,1,2,3\nB,10,20,30\n";
  const notebook = {
    format: 1,
    horizon: 2,
    models: [{ name: "drift" }],
    cells: [{ kind: "forecast", reconcilers: [{ name: "bottom-up" }] }],
  };
  const { results, length, stages } = await page.evaluate(
    async ([notebook, csv]) => {
      const { buffer } = window.bytesOf(csv);
      const stages = [];
      const results = await window.run(notebook, buffer, { onProgress: ({ stage }) => stages.push(stage) });
      return { results, length: buffer.byteLength, stages: [...new Set(stages)] };
    },
    [notebook, csv],
  );

  expect(length).toBe(csv.length);
  expect(stages).toEqual(["reading", "fitting", "reconciling"]);
  expect(results).toMatchObject({
    fallback: null,
    data: { frequency: "year", periods: 3, total: 66, date_order: null },
    structure: { structure: "store", series: 3 },
    timeline: { horizon: 2, season: 1 },
    models: [{ model: "drift", notes: [] }],
  });
  const values = new Float64Array([44, 55, 4, 5, 40, 50]);
  expect(results.cells).toMatchObject([
    {
      kind: "forecast",
      keys: ["store"],
      series: [
        { level: "total", labels: [null] },
        { level: "store", labels: ["A"] },
        { level: "store", labels: ["B"] },
      ],
      dates: ["2024-01-01", "2025-01-01"],
      forecasts: [{ model: "drift", reconciler: "bottom-up", values, gap: 0, adds_up: true, notes: [] }],
    },
  ]);
  await noWorkersLeft(page);
});

for (const [name, file] of [
  ["simulated sales", () => saved("sales.csv", sales())],
  ["quarterly tourism", () => sharedData("textbook/tourism.csv")],
]) {
  test(`threads, the plain engine and the command agree on ${name}`, async ({ page, serve }) => {
    const path = file();
    const notebook = JSON.parse(tiercast("forecast", path, "--print-notebook"));
    notebook.cells.push({ kind: "scores", windows: 1 });
    await open(page, await serve());
    const csv = readFileSync(path, "utf8");
    const threaded = await run(page, notebook, csv, { threads: 2 });
    const plain = await run(page, notebook, csv, { threads: 1 });

    expect([threaded.threads, plain.threads]).toEqual([2, 1]);
    expect(threaded.cells).toEqual(plain.cells);
    expectSameForecasts(threaded.cells[0], tiercast("forecast", path));
    const overall = tiercast("evaluate", path).match(/^auto,auto,overall,rmsse,(.+)$/m)[1];
    expect(threaded.cells[1].rows[0].metrics[0].overall.value).toBeCloseTo(Number(overall), 9);
  });
}

test("a notebook can name further files", async ({ page, serve }) => {
  await open(page, await serve());
  const values = await page.evaluate(async () => {
    const notebook = {
      format: 1,
      models: [{ name: "base", file: "mine.csv" }],
      horizon: 1,
      cells: [{ kind: "forecast", reconcilers: [{ name: "ols" }] }],
    };
    const mine = window.bytesOf("store,date,forecast\n,2024-01-01,10\nA,2024-01-01,3\nB,2024-01-01,4\n");
    const data = window.bytesOf("store,2022,2023\nA,1,2\nB,3,4\n");
    const { cells } = await window.run(notebook, data, { files: { "mine.csv": mine } });
    return [...cells[0].forecasts[0].values];
  });
  expect(values).toEqual([9, 4, 5].map((value) => expect.closeTo(value, 9)));
});

test("a refusal is an error with a hint, and leaves no worker", async ({ page, serve }) => {
  await open(page, await serve());
  const hint = expect.stringMatching(/\w/);
  for (const [notebook, csv, words] of [
    [{ format: 1, horizn: 3 }, sales(), "unknown field `horizn`"],
    [{ format: 99 }, sales(), "has format 99"],
    [{ ...NOTEBOOK, structure: "region/shelf" }, sales(), "shelf"],
    [NOTEBOOK, "", "empty"],
  ]) {
    const message = expect.stringContaining(words);
    expect(await refusal(page, notebook, csv)).toEqual({ isError: true, message, hint });
  }
  await noWorkersLeft(page);
});

test("arguments of the wrong kind are named", async ({ page, serve }) => {
  await open(page, await serve());
  expect((await refusal(page, "{}", sales())).message).toContain("parse it first");
  expect((await refusal(page, NOTEBOOK, sales(), { threads: 0 })).message).toContain("from 1 to 256");
  await expect(page.evaluate(() => window.run({ format: 1 }, "a,b"))).rejects.toThrow("must be a Uint8Array");
});

test("a signal ends a run before it starts, as it starts, and midway", async ({ page, serve }) => {
  await open(page, await serve());
  const reasons = await page.evaluate(
    ([notebook, csv]) => {
      const start = (options) => window.run(notebook, window.bytesOf(csv), options).catch((reason) => reason);
      const [starting, midway] = [new AbortController(), new AbortController()];
      const runs = [
        start({ signal: AbortSignal.abort("before") }),
        start({ signal: starting.signal }),
        start({ signal: midway.signal, onProgress: ({ stage }) => stage === "fitting" && midway.abort("midway") }),
      ];
      starting.abort("starting");
      return Promise.all(runs);
    },
    [NOTEBOOK, sales()],
  );
  expect(reasons).toEqual(["before", "starting", "midway"]);
  await noWorkersLeft(page);
});

test("it works under a sub-path, and takes the engine from a folder of this build", async ({ page, serve }) => {
  const site = await serve({ base: "/tools/forecasts/" });
  await page.goto(`${site.url}blank.html`);
  const threads = await page.evaluate(
    async ([notebook, csv]) => {
      const { run } = await import("./tiercast.js");
      return (await run(notebook, new TextEncoder().encode(csv), { threads: 2 })).threads;
    },
    [NOTEBOOK, sales()],
  );
  expect(threads).toBe(2);
  const paths = new Set(site.requests.map((path) => path.replace(/\/[0-9a-f]{16}\//, "/BUILD/")));
  const engine = ["connect.js", "threads.js", "threads.wasm"].map((name) => `engine/BUILD/${name}`);
  expect(paths).toEqual(new Set(["blank.html", "tiercast.js", ...engine].map((name) => `/tools/forecasts/${name}`)));
});

for (const [situation, options, threads, fallback] of [
  ["the page is not isolated", { isolated: false }, 1, /not cross-origin isolated/],
  ["shared memory is refused", withPrelude(memoryLimit(0)), 1, /refused to share memory/],
  ["a pool worker fails", withPrelude('if (name.endsWith("pool-1")) throw new Error()'), 1, /failed to start/],
  ["only a smaller shared memory is given", withPrelude(memoryLimit(16384)), 2, /^$/],
]) {
  test(`the run completes, and says how, when ${situation}`, async ({ page, serve }) => {
    await open(page, await serve(options));
    const results = await run(page, NOTEBOOK, sales(), { threads: 2 });
    expect(results.threads).toBe(threads);
    expect(results.fallback ?? "").toMatch(fallback);
    expect(results.cells[0].forecasts[0].adds_up).toBe(true);
    await noWorkersLeft(page);
  });
}

test("an isolated page without shared buffers fetches only the engine without threads", async ({ page, serve }) => {
  await page.addInitScript(() => delete globalThis.SharedArrayBuffer);
  const site = await serve();
  await open(page, site);
  const results = await run(page, NOTEBOOK, sales(), { threads: 2 });
  expect(results).toMatchObject({ threads: 1, fallback: expect.stringContaining("refused to share memory") });
  expect(site.requests.filter((path) => path.includes("threads."))).toEqual([]);
});

test("a pool that never starts is given up on", async ({ page, serve }) => {
  await page.clock.install();
  await open(page, await serve(withPrelude('if (name.endsWith("pool-1")) close()')));
  let results;
  run(page, NOTEBOOK, sales(), { threads: 2 }).then((resolved) => (results = resolved));
  await expect.poll(() => page.clock.fastForward(60_000).then(() => results)).toBeDefined();
  expect(results).toMatchObject({ threads: 1, fallback: expect.stringContaining("took too long") });
});

test("an engine that cannot be downloaded says so", async ({ page, serve }) => {
  await open(page, await serve({ rewrite: (name, content) => (name.endsWith(".wasm") ? undefined : content) }));
  expect((await refusal(page, NOTEBOOK, sales())).message).toMatch(/^The engine could not start .*404/);
  await noWorkersLeft(page);
});

test("an engine that runs out of memory says so", async ({ page, serve }) => {
  await open(page, await serve(withPrelude(memoryLimit(65536, 512))));
  const tooMuch = (notebook) => window.run(notebook, new Uint8Array(2 ** 26), { threads: 2 });
  await expect(page.evaluate(tooMuch, NOTEBOOK)).rejects.toThrow("The engine ran out of memory.");
  await noWorkersLeft(page);
});

test("a job that no tab can hold is refused before any fit, with the command that runs it", async ({ page, serve }) => {
  await open(page, await serve());
  const rows = Array.from({ length: 100_000 }, (_, item) => `Item ${item},${item % 7},${item % 5},${item % 3}`);
  const csv = ["item,2021,2022,2023", ...rows].join("\n");
  const notebook = { format: 1, horizon: 1000, models: [{ name: "naive" }], cells: [{ kind: "forecast" }] };
  const { message, hint } = await refusal(page, notebook, csv);
  expect(message).toMatch(/needs about 4,\d00 MB of memory for its 100,001 series/);
  expect(hint).toContain("tiercast run NOTEBOOK FILE --out results");
});

test("a dead worker is reported once, and a new connection works", async ({ page, serve }) => {
  await open(page, await serve());
  await page.evaluate(() => {
    window.crashes = [];
    const onCrash = (sentence) => window.crashes.push(sentence);
    return new Promise((onReady) => window.connect({ threads: 2, onReady, onReply() {}, onCrash }));
  });
  const leader = await engineOf(page);
  await leader.evaluate(() => {
    for (const message of ["First", "Second"]) {
      setTimeout(() => {
        throw new Error(message);
      });
    }
  });
  await noWorkersLeft(page);
  expect(await page.evaluate(() => window.crashes)).toEqual([expect.stringMatching(/stopped unexpectedly.*First/)]);
  expect((await run(page, NOTEBOOK, sales(), { threads: 2 })).threads).toBe(2);
});

test("the harness notices a worker's request to another origin", async ({ page, serve, ownOrigins, strayRequests }) => {
  const other = await serve();
  ownOrigins.clear();
  await open(page, await serve(withPrelude(`fetch("${other.url}").catch(() => {})`)));
  await run(page, NOTEBOOK, sales(), { threads: 2 });
  expect(strayRequests.splice(0)).toContain(other.url);
});

test("a loss cell and a file of covariates give their results", async ({ page, serve }) => {
  await open(page, await serve());
  const notebook = {
    format: 1,
    covariates: { files: ["events.csv"], uses: { event: "past" } },
    cells: [{ kind: "loss", trees: { rounds: 5 }, seeds: 2 }],
  };
  const call = ([notebook, csv]) => {
    const files = { "events.csv": window.bytesOf("date,event\n2019-03-01,Fair\n2020-03-01,Fair\n") };
    return window.run(notebook, window.bytesOf(csv), { files });
  };
  const { covariates, cells } = await page.evaluate(call, [notebook, sales()]);
  expect(covariates).toMatchObject([{ file: "events.csv", covariates: [{ name: "event", used: "past" }] }]);
  expect(cells).toMatchObject([{ kind: "loss", rows: [{ loss: "squared" }, { loss: "hierarchical" }] }]);
  for (const { seeds, curves } of cells[0].rows) expect([seeds.length, curves.training.length]).toEqual([2, 5]);
});
