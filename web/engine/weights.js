// The worker that downloads Chronos-2, or takes in the user's own file, and hashes it on the way.
//
// The page's content security policy lets it reach no other host. This worker is outside that policy, and is given no data.

/** @import { Arrival } from "./messages.js" */

const ADDRESS = "https://huggingface.co/amazon/chronos-2/resolve/main/model.safetensors";
/** The SHA-256 of the SHA-256s of the published file's parts. A browser can only hash what it holds whole. */
const PUBLISHED = "b4403b14e60c191dc22c0debeb73933cf71c18aac2b42f8aeed322f306626ab1";
const PART_BYTES = 2 ** 23;

const post = (/** @type {Arrival} */ message) => self.postMessage(message);
const hash = (/** @type {ArrayBuffer} */ bytes) => crypto.subtle.digest("SHA-256", bytes);

async function download() {
  const response = await fetch(ADDRESS, { credentials: "omit", referrerPolicy: "no-referrer", cache: "no-store" });
  if (!response.ok || !response.body) throw new Error(`the server answered with status ${response.status}`);
  return response.body;
}

/**
 * @param {ReadableStream<Uint8Array<ArrayBuffer>>} stream
 * @returns {AsyncGenerator<Blob>} Each but the last has `PART_BYTES`.
 */
async function* partsOf(stream) {
  const [reader, part] = [stream.getReader(), new Uint8Array(PART_BYTES)];
  let filled = 0;
  for (let { value } = await reader.read(); value; { value } = await reader.read()) {
    for (let rest = value; rest.length > 0; ) {
      const count = Math.min(rest.length, PART_BYTES - filled);
      part.set(rest.subarray(0, count), filled);
      [rest, filled] = [rest.subarray(count), (filled + count) % PART_BYTES];
      if (filled === 0) yield new Blob([part]);
    }
  }
  if (filled > 0) yield new Blob([part.subarray(0, filled)]);
}

/** @param {{ file?: Blob, config?: string }} own Without a file, the published one is downloaded. */
async function takeIn({ file, config = "" }) {
  if (!isSecureContext) throw new Error("its hash can only be checked on a site that uses https");
  const [parts, hashes] = /** @type {[Blob[], ArrayBuffer[]]} */ ([[], []]);
  for await (const part of partsOf(file ? file.stream() : await download())) {
    hashes.push(await hash(await part.arrayBuffer()));
    post({ done: parts.length * PART_BYTES + part.size });
    parts.push(part);
  }
  const digestWith = async (/** @type {string} */ text) => {
    const digest = new Uint8Array(await hash(await new Blob([...hashes, text]).arrayBuffer()));
    return Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
  };
  const isPublished = (await digestWith("")) === PUBLISHED;
  if (!isPublished && !file) throw new Error("what arrived has another hash than the published weights, and was discarded");
  post({ file: new Blob(parts), ownDigest: isPublished ? undefined : await digestWith(config) });
}

self.onmessage = ({ data }) =>
  takeIn(data).catch((error) => post({ failure: error instanceof TypeError ? "the connection failed" : error.message }));
