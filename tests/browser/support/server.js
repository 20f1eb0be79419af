// A static server for the built site, on this machine only.

import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import path from "node:path";

import { DIST } from "./paths.js";

/** @type {Record<string, string>} */
const MEDIA_TYPES = {
  ".css": "text/css",
  ".csv": "text/csv",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".json": "application/json",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
  ".webmanifest": "application/manifest+json",
};

/** Served beside the site as `blank.html`, for work that needs its origin but not its page. */
const BLANK_PAGE = '<!doctype html><title>Blank</title><link rel="icon" href="data:,">';

/**
 * @typedef {object} SiteOptions
 * @property {boolean} [isolated] Whether to send the headers of `dist/_headers`, which allow threads.
 * @property {string} [base] The path that the site is under, with a slash at each end.
 * @property {(name: string, content: Buffer) => Buffer | string | undefined} [rewrite] Changes a file
 *   on its way out. Without a result, the file is not found.
 * @property {string} [folder] What to serve in the place of `dist/`.
 * @property {Record<string, Buffer | string>} [extra] More files, by name.
 */

/**
 * @typedef {object} Site
 * @property {string} url The address of its page, which ends in a slash.
 * @property {string[]} requests The path of each request so far, those of workers included.
 * @property {() => Promise<void>} close
 */

/**
 * Serves `dist/` on a free port.
 *
 * @param {SiteOptions} options
 * @returns {Promise<Site>}
 */
export async function serveSite(options = {}) {
  const { isolated = true, base = "/", rewrite = (_, content) => content, folder = DIST, extra = {} } = options;
  // GitHub Pages sends this one header.
  const headers = isolated ? await shippedHeaders() : { "Access-Control-Allow-Origin": "*" };
  /** @type {string[]} */
  const requests = [];

  /** @param {string} name */
  async function contentOf(name) {
    if (name === "blank.html") return BLANK_PAGE;
    if (Object.hasOwn(extra, name)) return extra[name];
    const content = await readFile(path.join(folder, name)).catch(() => undefined);
    return content && rewrite(name, content);
  }

  const server = createServer(async (request, response) => {
    // Parsing resolves any dots, so the path cannot leave the site.
    const { pathname } = new URL(request.url ?? "/", "http://localhost");
    requests.push(pathname);
    const name = pathname.slice(base.length) || "index.html";
    const content = pathname.startsWith(base) ? await contentOf(name) : undefined;
    const type = MEDIA_TYPES[path.extname(name)] ?? "application/octet-stream";
    response.writeHead(content === undefined ? 404 : 200, { ...headers, "Content-Type": type });
    response.end(content);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");

  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  return {
    url: `http://127.0.0.1:${port}${base}`,
    requests,
    async close() {
      if (!server.listening) return;
      server.close();
      server.closeAllConnections();
      await once(server, "close");
    },
  };
}

async function shippedHeaders() {
  const rules = await readFile(path.join(DIST, "_headers"), "utf8");
  return Object.fromEntries([...rules.matchAll(/^\s+([\w-]+): (.+)$/gm)].map(([, name, value]) => [name, value]));
}
