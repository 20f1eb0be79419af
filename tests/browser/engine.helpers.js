// Ways to reach into the engine's workers, and to make them fail.

/** @import { Page } from "@playwright/test" */

/**
 * The options of a site on which the threaded build's workers run `script` first.
 *
 * @param {string} script
 */
export const withPrelude = (script) => ({
  rewrite: (name, content) => (name.endsWith("/threads.js") ? `${script};\n${content}` : content),
});

/**
 * A prelude that makes the browser refuse shared memory of more than `limit` pages, and give `granted` at most.
 *
 * @param {number} limit
 */
export const memoryLimit = (limit, granted = limit) => `{
  const { Memory } = WebAssembly;
  WebAssembly.Memory = function (wanted) {
    if (wanted.maximum > ${limit}) throw new RangeError("could not allocate memory");
    return new Memory({ ...wanted, maximum: Math.min(wanted.maximum, ${granted}) });
  };
}`;

/**
 * The worker that leads the page's engine.
 *
 * @param {Page} page
 */
export function engineOf(page) {
  // The pool's workers never return to their event loops, so they do not answer.
  const ifLeader = async (worker) => ((await worker.evaluate(() => self.name)) === "tiercast-engine" ? worker : Promise.reject());
  return Promise.any(page.workers().map(ifLeader));
}

/**
 * Makes that worker throw, as it does when its module traps.
 *
 * @param {Page} page
 */
export async function killEngine(page) {
  const engine = await engineOf(page);
  await engine.evaluate(() =>
    setTimeout(() => {
      throw new Error("killed by the test");
    }),
  );
}
