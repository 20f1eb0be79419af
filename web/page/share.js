// The link to a notebook, and the snippets that embed it.

import { forScript } from "./bytes.js";
import { MOST_UNPACKED, toFragment, tooLong } from "./link.js";
import { examples, pack, PASTED } from "./notebook-file.js";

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

  const left = withData ? [] : files.filter((file) => !examples.has(file));
  if (left.some((file) => PASTED.test(file.name))) {
    const absent = { text: "", note: "Pasted cells are no file that can lie beside a page, so this needs the data included." };
    return [{ text: link, note: "Whoever opens it needs the cells that you pasted, so it is best to include the data." }, absent, absent];
  }
  // Most past plans were made by the page, so the user has no file of them. A notebook runs without.
  /** @type {{ file: string }[]} */
  const cycles = JSON.parse(work.notebook).tracking?.cycles ?? [];
  const lacking = left.filter((file) => cycles.every((cycle) => cycle.file !== file.name));
  const plans = lacking.length < left.length ? " Past plans go only with the data." : "";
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
  if (lacking.length === 0) return [link, widget, frame].map((text) => ({ text, note: plans.trim() }));
  return [
    { text: link, note: `Whoever opens it needs ${names}.${plans}` },
    { text: widget, note: `Put ${names} beside the page that shows it, or include the data.${plans}` },
    { text: "", note: "A frame can fetch no file, so it needs the data included." },
  ];
}
