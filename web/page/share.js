// The link to a notebook, and the snippets that embed it.

import { forScript } from "./bytes.js";
import { MOST_UNPACKED, toFragment, tooLong } from "./link.js";
import { examples, pack } from "./notebook-file.js";

/** @import { Way, Work } from "./host.js" */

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
 * @returns {Promise<Way[]>}
 */
export async function share(work, withData, root) {
  const files = [work.data, ...work.further];
  if (withData && files.reduce((sum, file) => sum + file.size, 0) > MOST_UNPACKED) throw tooLong();
  const json = JSON.stringify(await pack(work, withData));
  const fragment = await toFragment(json);
  const link = new URL(fragment, root ?? location.href).href;
  if (!root) {
    const absent = { text: "", note: "This needs a site to load from, and this copy of Tiercast is a file." };
    return [{ text: link, note: "It opens only where this file lies at the same path. Otherwise send a file from Export." }, absent, absent];
  }

  const lacking = withData ? [] : files.filter((file) => !examples.has(file));
  const names = new Intl.ListFormat("en-GB").format(lacking.map((file) => file.name));
  /** @type {(name: string, files: File[]) => string} */
  const attribute = (name, files) => {
    const addresses = files.filter((file) => lacking.includes(file)).map((file) => encodeURIComponent(file.name));
    return addresses.length > 0 ? ` ${name}=${quoted(addresses.join(" "))}` : "";
  };
  const widget = `<script type="module" src=${quoted(new URL("widget.js", root).href)}></script>` +
    `<tiercast-notebook${attribute("data", [work.data])}${attribute("files", work.further)}>` +
    `<script type="application/json">${forScript(json)}</script></tiercast-notebook>`;
  const address = quoted(new URL(`embed.html${fragment}`, root).href);
  const frame = `<iframe src=${address} title="Tiercast notebook" width="100%" height="900" frameborder="0"></iframe>`;
  if (lacking.length === 0) return [link, widget, frame].map((text) => ({ text, note: "" }));
  return [
    { text: link, note: `Whoever opens it needs ${names}.` },
    { text: widget, note: `Put ${names} beside the page that shows it, or include the data.` },
    { text: "", note: "A frame can fetch no file, so it needs the data included." },
  ];
}
