// The hosted page.

import { note } from "./keeper.js";
import { startPage } from "./page.js";
import { site } from "./site.js";

/** The page does not wait longer than this for threads or for a new version. */
const PATIENCE_MS = 3000;
const RELOADED = "tiercast-reloaded";

/**
 * Installs the service worker. Gives true if the page must load again: to get the headers that allow
 * threads, or to become a version that has been waiting. That is only ever done before any work is open.
 */
async function needsReload() {
  const workers = navigator.serviceWorker;
  const registration = await workers?.register(new URL("service-worker.js", site.root));
  if (!registration) return false;
  if (registration.waiting && workers.controller) {
    const { port1, port2 } = new MessageChannel();
    const hasChanged = new Promise((resolve) => {
      workers.addEventListener("controllerchange", () => resolve(true));
      port1.onmessage = () => resolve(false);
    });
    registration.waiting.postMessage("take-over", [port2]);
    if (await hasChanged) return true;
  }
  // Not sooner: a worker that is giving way would be woken, and might fill again the cache that was just deleted.
  workers.ready.then(({ active }) => active?.postMessage("fill"));
  if (crossOriginIsolated || workers.controller || note("sessionStorage", RELOADED)) return false;
  await workers.ready;
  // Without a note that it has been tried, it might be tried for ever.
  return note("sessionStorage", RELOADED, "yes") !== null;
}

const timeout = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, false));
const mustReload = Promise.race([needsReload().catch(() => false), timeout]);
startPage(site, { before: mustReload.then((must) => must && new Promise(() => location.reload())) });
