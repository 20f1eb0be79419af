// Keeps one build of the site for use offline, and adds the headers that allow threads.
//
// A build is cached whole or not at all, and each file is checked to belong to it. A new one takes over
// only when no tab runs the old one, so versions never mix.

import { PAGE } from "tiercast-build";
import { BUILD, FILES, HEADERS } from "tiercast-offline";

/** @type {any} The types of a page and of a service worker cannot be had at once. */
const worker = self;
const { scope } = worker.registration;
const PREFIX = `tiercast ${scope} `;
const CACHE = PREFIX + BUILD;

async function fill() {
  const cache = await caches.open(CACHE);
  if (await cache.match("index.html")) return;
  const others = Object.entries(FILES).filter(([path]) => !path.endsWith(".html"));
  const paths = Object.keys(FILES).filter((path) => path.endsWith(".html") && path !== "index.html");
  // The index goes in last, since it marks the cache as whole.
  const pages = await Promise.all([...paths, "index.html"].map(fetchPage));
  await cache.addAll(others.map(([path, integrity]) => new Request(path, { integrity, cache: "no-cache" })));
  for (const { path, response } of pages) await cache.put(path, response);
}

/**
 * Some hosts add a tag to every page, so a page is known by the build that it names and not by its hash.
 *
 * @param {string} path
 */
async function fetchPage(path) {
  const response = await fetch(path, { cache: "no-cache" });
  if (!response.ok || !(await response.clone().text()).includes(PAGE)) throw new Error(`${path} is of another build.`);
  return { path, response };
}

async function forgetOthers() {
  const others = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
  await Promise.all(others.map((name) => caches.delete(name)));
}

/** @param {MessagePort} refusal */
async function takeOver(refusal) {
  /** @type {{ url: string }[]} */
  const tabs = await worker.clients.matchAll({ type: "window", includeUncontrolled: true });
  // A page of the manual runs nothing, so it need not be waited for.
  if (tabs.filter(({ url }) => url.startsWith(scope) && !url.startsWith(`${scope}manual/`)).length > 1) refusal.postMessage(null);
  else await worker.skipWaiting();
}

/**
 * @param {string} path
 * @param {Request} request
 */
async function respond(path, request) {
  const response = (await caches.match(path, { cacheName: CACHE }).catch(() => undefined)) ?? (await fetch(request));
  if (!response.ok) return response;
  const headers = new Headers(response.headers);
  for (const [name, value] of Object.entries(HEADERS)) headers.set(name, value);
  return new Response(response.body, { status: response.status, headers });
}

// The first one starts at once, since the page waits for its headers. It fills its cache when the page asks.
worker.oninstall = (/** @type {any} */ event) => event.waitUntil(worker.registration.active && fill());
worker.onactivate = (/** @type {any} */ event) => event.waitUntil(Promise.all([forgetOthers(), worker.clients.claim()]));
worker.onmessage = (/** @type {any} */ event) => event.waitUntil(event.data === "fill" ? fill() : takeOver(event.ports[0]));
worker.onfetch = (/** @type {any} */ event) => {
  const { url, method } = event.request;
  const path = url.slice(scope.length).replace(/[?#].*/, "").replace(/(^|\/)$/, "$1index.html");
  const isOwn = Object.hasOwn(FILES, path) || /^(page|engine)\/[0-9a-f]{16}\//.test(path);
  if (method === "GET" && url.startsWith(scope) && isOwn) event.respondWith(respond(path, event.request));
};
