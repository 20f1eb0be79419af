// A notebook in an address's fragment, which a browser sends to no server: `#notebook=1.DEFLATED`.

import { errorOf } from "../engine/collect.js";
import { fromBase64, toBase64 } from "./bytes.js";

/** The version of the packing. The notebook within has its own. */
const FORMAT = 1;
/** Firefox follows no longer address. */
const LONGEST = 1_000_000;
export const MOST_UNPACKED = 30e6;

/** The packed notebook in this page's address, if there is one. */
export function linked() {
  return new URLSearchParams(location.hash.slice(1)).get("notebook") ?? undefined;
}

/**
 * The notebook file in a link.
 *
 * @param {string} packed
 */
export async function fromLink(packed) {
  const [format, coded = ""] = packed.split(".");
  if (Number(format) > FORMAT) {
    const message = `The link has format ${Number(format)}, and this Tiercast reads format ${FORMAT}.`;
    throw errorOf({ message, hint: "Open it with a newer Tiercast." });
  }
  let size = 0;
  const limit = new TransformStream({
    transform(chunk, controller) {
      size += chunk.length;
      if (size > MOST_UNPACKED) throw new RangeError("The link is too large.");
      controller.enqueue(chunk);
    },
  });
  try {
    const bytes = new Blob([fromBase64(coded.replaceAll("-", "+").replaceAll("_", "/"))]).stream();
    return await new Response(bytes.pipeThrough(new DecompressionStream("deflate")).pipeThrough(limit)).text();
  } catch {
    const hint = "Some programs cut long links short. Ask for the notebook as a file.";
    throw errorOf({ message: "The link is damaged, so its notebook cannot be read.", hint });
  }
}

export function tooLong() {
  const hint = "Leave it out, or send the notebook as a file from Export.";
  return errorOf({ message: "The data is too large for a link.", hint });
}

/** @param {string} json */
export async function toFragment(json) {
  const text = new Blob([json]);
  const deflated = await new Response(text.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const coded = toBase64(new Uint8Array(deflated)).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  if (text.size > MOST_UNPACKED || coded.length > LONGEST) throw tooLong();
  return `#notebook=${FORMAT}.${coded}`;
}
