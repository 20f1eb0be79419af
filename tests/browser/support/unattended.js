// A journey in a browser that Playwright cannot drive: a script in the page makes it, and reports to the server.

import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";

import { DIST } from "./paths.js";

/** @import { Site, serveSite } from "./server.js" */
/** @typedef {{ command: string[], env?: Record<string, string> }} Browser It gets the page's address as its last argument. */

const PATIENCE_MS = 170_000;

/**
 * Opens the data, names the notebook, and reloads once that is saved.
 *
 * @param {string} server
 */
async function driver(server) {
  /** @type {(selector: string, text?: RegExp) => Promise<HTMLInputElement>} */
  async function find(selector, text = /(?:)/) {
    for (let tries = 1; ; tries++) {
      const found = /** @type {HTMLInputElement | null} */ (document.querySelector(selector));
      if (found && text.test(found.textContent ?? "")) return found;
      // Nothing else could tell a page that is stuck from a browser that has died.
      const words = () => `${selector}, after ${errors.length} errors, on: ${document.body.innerText.slice(0, 400)}`;
      if (tries % 100 === 0) void fetch(`${server}waiting-for/${encodeURIComponent(words())}`);
      await new Promise((next) => setTimeout(next, 100));
    }
  }
  /** @type {string[]} */
  const errors = [];
  addEventListener("error", ({ message }) => errors.push(message));
  addEventListener("unhandledrejection", ({ reason }) => errors.push(String(reason)));

  async function look() {
    const main = await find("main[data-state=ready], main[data-state=problem]");
    const canvas = document.querySelector("canvas");
    const pixels = canvas?.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height).data ?? [];
    const part = async (/** @type {string} */ selector) => (await find(selector)).textContent;
    const texts = { setup: await part(".setup"), answers: await part(".headline dl"), method: await part(".method output") };
    return { ...main.dataset, ...texts, verdict: await part("[data-kind=Scores] .verdict"), errors, hasChart: pixels.some(Boolean) };
  }

  const [input, first] = [await find("#data-file"), sessionStorage.getItem("first")];
  if (first) {
    const report = { first: JSON.parse(first), reopened: await look(), title: document.title };
    return fetch(`${server}report/${encodeURIComponent(JSON.stringify(report))}`);
  }
  const transfer = new DataTransfer();
  transfer.items.add(new File([await (await fetch(`${server}data.csv`)).blob()], "data.csv"));
  input.files = transfer.files;
  input.dispatchEvent(new Event("change", { bubbles: true }));
  const seen = await look();
  const name = await find(".file-title input");
  name.value = "Kept";
  name.dispatchEvent(new Event("input", { bubbles: true }));
  await find("title", /^Kept/);
  const keeping = (await find(".keeping", /[sS]aved/)).textContent;
  sessionStorage.setItem("first", JSON.stringify({ ...seen, keeping }));
  return location.reload();
}

/**
 * @param {typeof serveSite} serve
 * @param {boolean} isolated
 * @param {Buffer | string} data
 * @param {Browser} browser
 */
export async function journeyOnSite(serve, isolated, data, browser) {
  const site = await serve({
    isolated,
    extra: { "driver.js": `(${driver})("/");`, "data.csv": data },
    rewrite(name, content) {
      // Filling the offline copy takes longer than the journey, so only a host that needs the worker has it.
      if (name === "service-worker.js" && isolated) return undefined;
      return name === "index.html" ? `${content}<script src="driver.js"></script>` : content;
    },
  });
  return reportOf(browser, site.url, site);
}

/**
 * @param {typeof serveSite} serve
 * @param {string} folder Takes a copy of the classroom file, whose policy also lets the script run and reach the server.
 * @param {Buffer | string} data
 * @param {Browser} browser
 */
export async function journeyInClassroom(serve, folder, data, browser) {
  const site = await serve({ isolated: false, extra: { "data.csv": data } });
  const script = `(${driver})("${site.url}");`;
  const allowed = `connect-src ${site.url}; script-src 'sha256-${createHash("sha256").update(script).digest("base64")}'`;
  const file = path.join(folder, "tiercast.html");
  writeFileSync(file, `${readFileSync(path.join(DIST, "tiercast.html"), "utf8").replace("script-src", allowed)}<script>${script}</script>`);
  return reportOf(browser, pathToFileURL(file).href, site);
}

/**
 * @param {Browser} browser
 * @param {string} address
 * @param {Site} site
 */
async function reportOf({ command: [program, ...args], env }, address, site) {
  // In a group of its own, so that its display and its helpers end with it.
  const browser = spawn(program, [...args, address], { stdio: "ignore", detached: true, env: { ...process.env, ...env } });
  const ended = once(browser, "exit");
  try {
    for (const start = Date.now(); Date.now() - start < PATIENCE_MS && browser.exitCode === null; await sleep(200)) {
      const report = site.requests.find((path) => path.startsWith("/report/"));
      if (report) return JSON.parse(decodeURIComponent(report.slice("/report/".length)));
    }
    throw new Error(`${program} gave no report. Its last request was ${decodeURIComponent(site.requests.at(-1) ?? "none")}.`);
  } finally {
    if (browser.pid && browser.exitCode === null) process.kill(-browser.pid);
    await ended;
  }
}
