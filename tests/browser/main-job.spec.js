// A file dropped on the page gives a chart and scores, with no click and no request to another host.

import { readFile } from "node:fs/promises";
import path from "node:path";

import { cell, drop, expectState, pixelsOf, recordErrors, showScores } from "./page.helpers.js";
import { expect, sharedData, test } from "./support/index.js";

const FILES = [
  { name: "textbook/tourism.csv", structure: "425 series on 6 levels", levels: 6 },
  { name: "benchmarks/tourism-large.csv", structure: "555 series on 8 levels", levels: 8 },
];

for (const isolated of [true, false]) {
  for (const { name, structure, levels } of FILES) {
    test(`${name} gives a chart and scores on the ${isolated ? "threaded" : "plain"} engine`, async ({
      page,
      serve,
      strayRequests,
    }) => {
      const text = await readFile(sharedData(name), "utf8");
      const errors = recordErrors(page);
      // The page takes a thread for each core, so every machine is made to look as if it had two.
      await page.addInitScript(() => Object.defineProperty(navigator, "hardwareConcurrency", { value: 2 }));
      await page.goto((await serve({ isolated, base: "/some/sub/path/" })).url);
      await expectState(page, "empty");

      await drop(page, path.basename(name), text);
      await expectState(page, "ready");

      // Nothing below waits: at "ready" it must all be there.
      expect(await pixelsOf(page, "--ink")).toBeGreaterThan(200);
      expect(await pixelsOf(page, "--accent")).toBeGreaterThan(50);
      expect(await cell(page, "Scores").textContent()).toMatch(/error (than|as) “same as last year”/);
      expect(await cell(page, "Structure").textContent()).toContain(structure);
      expect(await cell(page, "Forecast").textContent()).toContain("Adds up on every level");
      expect(await page.getAttribute("main", "data-threads")).toBe(isolated ? "2" : "1");
      expect((await page.textContent("main")).includes("not cross-origin isolated")).toBe(!isolated);

      const scores = await (await showScores(page)).locator("tbody td").allTextContents();
      expect(scores).toHaveLength(3 * (levels + 1));
      for (const score of scores) expect(Number(score)).toBeGreaterThan(0);
      expect(strayRequests).toEqual([]);
      expect(errors).toEqual([]);
    });
  }
}
