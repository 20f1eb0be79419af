// The main job in a browser that Playwright cannot drive: a script in the page does it, and reports to the server.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

const PATIENCE_MS = 170_000;

async function driver() {
  /** @param {string} selector */
  async function find(selector) {
    while (!document.querySelector(selector)) await new Promise((next) => setTimeout(next, 100));
    return /** @type {HTMLElement} */ (document.querySelector(selector));
  }
  /** @type {string[]} */
  const errors = [];
  addEventListener("error", ({ message }) => errors.push(message));
  const input = /** @type {HTMLInputElement} */ (await find("#data-file"));
  const transfer = new DataTransfer();
  transfer.items.add(new File([await (await fetch("data.csv")).blob()], "data.csv"));
  input.files = transfer.files;
  input.dispatchEvent(new Event("change", { bubbles: true }));
  const main = await find("main[data-state=ready], main[data-state=problem]");
  const canvas = document.querySelector("canvas");
  const pixels = canvas?.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height).data ?? [];
  const report = { ...main.dataset, errors, hasChart: pixels.some(Boolean), text: main.innerText };
  await fetch(`report/${encodeURIComponent(JSON.stringify(report))}`);
}

/**
 * @param {typeof import("./server.js").serveSite} serve
 * @param {boolean} isolated
 * @param {string} file
 * @param {string[]} command Gets the page's address as its last argument.
 */
export async function mainJobIn(serve, isolated, file, [program, ...args]) {
  const site = await serve({
    isolated,
    extra: { "driver.js": `(${driver})();`, "data.csv": readFileSync(file) },
    rewrite: (name, content) => (name === "index.html" ? `${content}<script src="driver.js"></script>` : content),
  });
  const browser = spawn(program, [...args, site.url], { stdio: "ignore" });
  const ended = once(browser, "exit");
  try {
    for (const start = Date.now(); Date.now() - start < PATIENCE_MS && browser.exitCode === null; await sleep(200)) {
      const report = site.requests.find((path) => path.startsWith("/report/"));
      if (report) return JSON.parse(decodeURIComponent(report.slice("/report/".length)));
    }
    throw new Error(`${program} gave no report. It asked for ${site.requests.join(", ")}.`);
  } finally {
    browser.kill();
    await ended;
  }
}
