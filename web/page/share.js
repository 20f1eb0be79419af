// The link to a notebook, and the snippets that embed it.

import { forScript } from "./bytes.js";
import { MOST_UNPACKED, toFragment, tooLong } from "./link.js";
import { examples, pack } from "./notebook-file.js";

/** @import { Work } from "./host.js" */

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
