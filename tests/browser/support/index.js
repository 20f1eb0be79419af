// The browser tests' harness. Import `test` and `expect` from here, not from Playwright.
//
//   test("a journey", async ({ page, serve }) => {
//     const site = await serve({ isolated: false, base: "/some/path/" });
//     await page.goto(site.url);
//     await page.setInputFiles("#data-file", sharedData("textbook/tourism.csv"));
//   });

import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import path from "node:path";

import { test as base, expect } from "@playwright/test";

import { COMMAND, DATA } from "./paths.js";
import { serveSite } from "./server.js";

export { expect };

/**
 * @typedef {object} Fixtures
 * @property {typeof serveSite} serve Serves the site until the test ends.
 * @property {Set<string>} ownOrigins The origins that `serve` has started.
 * @property {string[]} strayRequests Requests to any other origin. One of them fails the test.
 */

/** @type {import("@playwright/test").Fixtures<Fixtures, {}, import("@playwright/test").PlaywrightTestArgs>} */
const fixtures = {
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  ownOrigins: ({}, use) => use(new Set()),

  async serve({ ownOrigins }, use) {
    /** @type {import("./server.js").Site[]} */
    const sites = [];
    await use(async (options) => {
      const site = await serveSite(options);
      sites.push(site);
      ownOrigins.add(new URL(site.url).origin);
      return site;
    });
    await Promise.all(sites.map((site) => site.close()));
  },

  strayRequests: [
    async ({ context, ownOrigins }, use) => {
      /** @type {string[]} */
      const strays = [];
      /** @param {string} address */
      function check(address) {
        const { protocol, origin } = new URL(address);
        if (!["blob:", "data:", "file:"].includes(protocol) && !ownOrigins.has(origin)) strays.push(address);
      }
      context.on("request", (request) => check(request.url()));
      context.on("page", (page) => page.on("websocket", (socket) => check(socket.url())));
      await use(strays);
      expect(strays, "requests to other hosts").toEqual([]);
    },
    { auto: true },
  ],
};

export const test = base.extend(fixtures);

/**
 * The path of a file in the shared data. Where that folder is absent, the calling test is skipped,
 * or fails if `TIERCAST_REQUIRE_DATA` is set.
 *
 * @param {string} name
 */
export function sharedData(name) {
  if (!existsSync(DATA)) {
    const reason = `There is no data folder at ${DATA}. Name one in TIERCAST_DATA.`;
    if (process.env.TIERCAST_REQUIRE_DATA) throw new Error(reason);
    test.skip(true, reason);
  }
  return path.join(DATA, name);
}

/**
 * Runs the `tiercast` command, and returns its standard output.
 *
 * @param {string[]} args
 */
export function tiercast(...args) {
  return execFileSync(COMMAND, args, { encoding: "utf8", maxBuffer: 2 ** 28, stdio: "pipe" });
}
