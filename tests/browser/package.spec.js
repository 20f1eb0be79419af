// The npm package, installed in a project of its own.

import { execFileSync } from "node:child_process";
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";

import { cell } from "./page.helpers.js";
import { expect, sharedData, test } from "./support/index.js";
import { DIST, ROOT } from "./support/paths.js";

const PROGRAM = `
import { run, type Results } from "tiercast";
import "tiercast/widget";
const results: Results = await run({ format: 1, cells: [{ kind: "forecast" }] }, new Uint8Array());
document.createElement("tiercast-notebook").addEventListener("tiercast-results", ({ detail }) => detail.threads + results.threads);
// @ts-expect-error
await run({ format: 1, cells: [{ kind: "forecats" }] }, new Uint8Array());
`;

const PAGE = `<!doctype html><link rel="icon" href="data:,"><script type="module" src="node_modules/tiercast/widget.js"></script>
<tiercast-notebook data="tourism.csv"></tiercast-notebook>`;

test("the package is typed, and its element and run do the main job", async ({ page, serve }) => {
  const data = sharedData("textbook/tourism.csv");
  const folder = mkdtempSync(path.join(tmpdir(), "tiercast-"));
  const within = (program, ...args) => execFileSync(program, args, { cwd: folder, encoding: "utf8" }).trim();
  try {
    for (const [name, text] of [["package.json", '{"type": "module"}'], ["main.ts", PROGRAM], ["index.html", PAGE]]) {
      writeFileSync(path.join(folder, name), text);
    }
    copyFileSync(data, path.join(folder, "tourism.csv"));
    within("npm", "install", "--offline", "--no-audit", `./${within("npm", "pack", "--silent", DIST)}`);
    within(path.join(ROOT, "node_modules/.bin/tsc"), "--noEmit", "--strict", "--module", "nodenext", "--target", "es2022", "main.ts");

    await page.goto((await serve({ folder })).url);
    await expect(page.locator("tiercast-notebook")).toHaveAttribute("data-state", "ready", { timeout: 150_000 });
    await expect(cell(page, "Structure")).toContainText("425 series on 6 levels");
    await expect(cell(page, "Scores")).toContainText("error than");
    const [forecast, scores] = await page.evaluate(async () => {
      const { run } = await import("./node_modules/tiercast/tiercast.js");
      const notebook = { format: 1, models: [{ name: "ets" }], cells: [{ kind: "forecast" }, { kind: "scores" }] };
      return (await run(notebook, await (await fetch("tourism.csv")).arrayBuffer())).cells;
    });
    expect([forecast.series.length, forecast.forecasts[0].adds_up, scores.levels.length]).toEqual([425, true, 6]);
  } finally {
    rmSync(folder, { recursive: true });
  }
});
