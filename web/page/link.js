// A notebook in an address's fragment, which a browser sends to no server: `#notebook=1.DEFLATED`.

import { errorOf } from "../engine/collect.js";
import { forScript, fromBase64, toBase64 } from "./bytes.js";
import { examples, pack } from "./notebook-file.js";

/** @import { Work } from "./host.js" */

/** The version of the packing. The notebook within has its own. */
const FORMAT = 1;
/** Firefox follows no longer address. */
const LONGEST = 1_000_000;
const MOST_UNPACKED = 30e6;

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

function tooLong() {
  const hint = "Leave it out, or send the notebook as a file from Export.";
  return errorOf({ message: "The data is too large for a link.", hint });
}

/** @param {string} json */
async function toFragment(json) {
  const text = new Blob([json]);
  const deflated = await new Response(text.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const coded = toBase64(new Uint8Array(deflated)).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  if (text.size > MOST_UNPACKED || coded.length > LONGEST) throw tooLong();
  return `#notebook=${FORMAT}.${coded}`;
}

/** @param {string} text */
function quoted(text) {
  return `"${text.replaceAll("&", "&amp;").replaceAll('"', "&quot;")}"`;
}

/**
 * The link, the widget and the frame. A frame has nowhere else to get its data from, and both need a site.
 *
 * @param {Work} work
 * @param {boolean} withData
 * @param {URL} [root]
 */
export async function share(work, withData, root) {
  const files = [work.data, ...work.further];
  if (withData && files.reduce((sum, file) => sum + file.size, 0) > MOST_UNPACKED) throw tooLong();
  const json = JSON.stringify(await pack(work, withData));
  const fragment = await toFragment(json);
  const link = new URL(fragment, root ?? location.href).href;
  if (!root) return [link];

  const isWhole = withData || files.every((file) => examples.has(file));
  const data = withData || examples.has(work.data) ? "" : ` data=${quoted(encodeURIComponent(work.data.name))}`;
  const widget = `<script type="module" src=${quoted(new URL("widget.js", root).href)}></script>` +
    `<tiercast-notebook${data}><script type="application/json">${forScript(json)}</script></tiercast-notebook>`;
  const address = quoted(new URL(`embed.html${fragment}`, root).href);
  const frame = `<iframe src=${address} title="Tiercast notebook" width="100%" height="900" frameborder="0"></iframe>`;
  return isWhole ? [link, widget, frame] : [link, widget];
}
