// Starts the module of crates/app, whose rarer views are in a second one.

import init, { more } from "tiercast-app";

import { errorOf } from "../engine/collect.js";
import { download } from "../engine/connect.js";
import { loadNow } from "../engine/more.js";

/** @import { Host, Site } from "./host.js" */

/**
 * @param {Site} site
 * @returns {Promise<Host["loadMore"]>}
 */
export async function startApp(site) {
  let source = site.more;
  /** @type {Promise<void> | undefined} */
  let loading;
  // This is for a view that is drawn before `loadMore` has ended.
  more.load = () => {
    loadNow(source, main);
    loading = Promise.resolve();
  };

  /** A page's blocking requests pass the service worker by, so its copy is taken beforehand. */
  async function takeCached() {
    const response = typeof source === "string" && navigator.serviceWorker?.controller && (await caches.match(source));
    if (response) source = await WebAssembly.compile(await response.arrayBuffer());
  }

  async function load() {
    await WebAssembly.instantiate(typeof source === "string" ? await download(new URL(source)) : source, { main });
  }

  takeCached().catch(() => {});
  const main = await init({ module_or_path: site.app() });
  return () =>
    (loading ??= load().catch(() => {
      loading = undefined;
      const hint = "Check the connection and try again, or reload the page.";
      throw errorOf({ message: "This part of Tiercast could not be downloaded.", hint });
    }));
}
