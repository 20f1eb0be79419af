// The second module of the engine or of the page, which holds what few visitors use.
// crates/xtask/src/build/split.rs makes it, and says how the two call each other.

/** @import { More } from "./messages.js" */

/** Thrown through the main module when it calls into a second one that cannot be had. */
export class NotDownloaded extends Error {}

/**
 * Returns once the main module's stubs work. It blocks, since the caller is WebAssembly, which cannot wait.
 *
 * @param {More} source
 * @param {WebAssembly.Exports} main
 */
export function loadNow(source, main) {
  new WebAssembly.Instance(typeof source === "string" ? downloadNow(source) : source, { main });
}

/** @param {string} address */
function downloadNow(address) {
  const request = new XMLHttpRequest();
  const isPage = "document" in globalThis;
  try {
    request.open("GET", address, false);
    // A page may block only for text. In this encoding each byte is the low half of one letter.
    if (isPage) request.overrideMimeType("text/plain; charset=x-user-defined");
    else request.responseType = "arraybuffer";
    request.send();
  } catch {
    throw new NotDownloaded("no connection");
  }
  if (request.status !== 200) throw new NotDownloaded(`status ${request.status}`);
  try {
    return new WebAssembly.Module(isPage ? Uint8Array.from(request.responseText, (letter) => letter.charCodeAt(0)) : request.response);
  } catch (error) {
    // Some hosts answer with their front page for a file that they lack.
    throw error instanceof WebAssembly.CompileError ? new NotDownloaded("another file came in its place") : error;
  }
}
