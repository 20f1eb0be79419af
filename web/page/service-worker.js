// Keeps one build of the site for use offline, and adds the headers that allow threads.
//
// A build is cached whole or not at all, and each file is checked against its hash. A new one takes over
// only when no tab runs the old one, so versions never mix.

import { BUILD, FILES, HEADERS } from "tiercast-offline";

/** @type {any} The types of a page and of a service worker cannot be had at once. */
const worker = self;
const { scope } = worker.registration;
const PREFIX = `tiercast ${scope} `;
const CACHE = PREFIX + BUILD;

async function fill() {
  const cache = await caches.open(CACHE);
  if (await cache.match("index.html")) return;
  await cache.addAll(Object.entries(FILES).map(([path, integrity]) => new Request(path, { integrity, cache: "no-cache" })));
}

async function forgetOthers() {
  const others = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
  await Promise.all(others.map((name) => caches.delete(name)));
}

/** @param {MessagePort} refusal */
async function takeOver(refusal) {
  /** @type {{ url: string }[]} */
  const tabs = await worker.clients.matchAll({ type: "window", includeUncontrolled: true });
  if (tabs.filter(({ url }) => url.startsWith(scope)).length > 1) refusal.postMessage(null);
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
  const path = url.slice(scope.length).replace(/[?#].*/, "") || "index.html";
  const isOwn = Object.hasOwn(FILES, path) || /^(page|engine)\/[0-9a-f]{16}\//.test(path);
  if (method === "GET" && url.startsWith(scope) && isOwn) event.respondWith(respond(path, event.request));
};
