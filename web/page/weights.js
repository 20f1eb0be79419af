// The panel in which the user downloads Chronos-2, chooses a copy of their own, or deletes either.
//
// Only its buttons fetch anything. The published weights have the empty name.

import { deleteWeights, keepWeights, storedWeights, unkept } from "./weights-shelf.js";

/** @import { Arrival, Weights } from "../engine/messages.js" */
/** @import { Host, Site } from "./host.js" */

const PUBLISHED_BYTES = 477_930_472;
const FILE = "model.safetensors";
const OFFER =
  "Chronos-2 is made by Amazon, under the Apache License 2.0. It is 478 MB, comes from huggingface.co/amazon/chronos-2, " +
  "and is kept in this browser for use offline. It runs here, and none of your data is sent.";

/**
 * @typedef {object} Panel
 * @property {HTMLElement} element
 * @property {string[]} wanted The weights that its notebook names.
 * @property {string} [failure]
 */

/** @typedef {{ text: string, total: number, done: number, cancel?: () => void }} Transfer */

const megabytes = (/** @type {number} */ bytes) => `${Math.ceil(bytes / 1e6)} MB`;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string | false)[]} children
 */
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter((child) => child !== false));
  return element;
}

/** @type {(text: string, ...controls: (Node | false)[]) => HTMLElement} */
const row = (text, ...controls) => make("div", { className: "weights-row" }, make("span", { role: "status" }, text), ...controls);
/** @type {(text: string, onclick: () => void, className?: string) => HTMLElement} */
const button = (text, onclick, className = "") => make("button", { onclick, className }, text);

/**
 * Has a notebook name other weights, or run again with the same.
 *
 * @type {(panel: Panel, from: string, to: string) => void}
 */
function tell({ element }, from, to) {
  Object.assign(element.dataset, { from, to });
  if (element.isConnected) element.dispatchEvent(new Event("weights"));
}

/**
 * @param {Site} site
 * @returns {Host["showWeights"]}
 */
export function weightsPanels(site) {
  /** @type {Map<HTMLElement, Panel>} */
  const panels = new Map();
  /** @type {Transfer | undefined} There is one at a time. */
  let transfer;

  async function drawAll() {
    const stored = await storedWeights();
    for (const panel of panels.values()) {
      const { element, wanted, failure } = panel;
      const hadFocus = element.matches(":focus-within");
      const names = new Set([...wanted, ...stored.map(({ name }) => name)]);
      const rows = transfer ? [transferRow(transfer)] : [...names].map((name) => weightsRow(panel, name, stored));
      if (failure) rows.push(make("p", { className: "notice problem", role: "alert" }, failure));
      element.replaceChildren(...rows);
      if (hadFocus) element.querySelector("button")?.focus();
    }
    showProgress();
  }

  /** @param {Transfer} transfer */
  function transferRow({ text, total, cancel }) {
    const bar = make("progress", { max: total, ariaLabel: "Progress of the weights" });
    return row(text, bar, make("small", { className: "muted" }), cancel !== undefined && button("Cancel", cancel));
  }

  function showProgress() {
    for (const element of panels.keys()) {
      const [bar, words] = [element.querySelector("progress"), element.querySelector("small")];
      if (!transfer || !bar || !words) continue;
      bar.value = transfer.done;
      words.textContent = `${megabytes(transfer.done)} of ${megabytes(transfer.total)}`;
    }
  }

  /** @type {(panel: Panel, name: string, stored: Weights[]) => HTMLElement} */
  function weightsRow(panel, name, stored) {
    const [own, isWanted] = [stored.find((weights) => weights.name === name), panel.wanted.includes(name)];
    const choosers = isWanted ? [...chooser(panel, name, false), ...chooser(panel, name, true)] : [];
    const back = isWanted && name !== "" && button("Use the published weights", () => tell(panel, name, ""));
    if (!own && name) return row(`This notebook uses the weights “${name}”.`, ...choosers, back);
    // The classroom file can reach no host.
    if (!own && !site.root) return row(`Choose a copy of ${FILE} from huggingface.co/amazon/chronos-2.`, ...choosers);
    if (!own) return row(OFFER, button("Download 478 MB", () => takeIn(panel, name), "primary"), ...choosers);
    const title = name ? `Your own copy “${name}”` : "Chronos-2, by Amazon,";
    const place = unkept.has(name) ? "is in this tab only, since the browser would not keep it" : "is kept in this browser";
    const use = !isWanted && panel.wanted.length > 0 && button("Use it", () => tell(panel, panel.wanted[0], name));
    const remove = button("Delete", () => deleteWeights(name).finally(() => announce(name)));
    return row(`${title} ${place} (${megabytes(own.file.size)}).`, use, ...choosers, back, remove);
  }

  /** @type {(panel: Panel, name: string, isFolder: boolean) => HTMLElement[]} */
  function chooser(panel, name, isFolder) {
    const input = Object.assign(document.createElement("input"), { type: "file", hidden: true, multiple: true, webkitdirectory: isFolder });
    input.onchange = async () => {
      // A folder may have earlier checkpoints inside it.
      const files = [...(input.files ?? [])].filter((file) => file.webkitRelativePath.split("/").length <= 2);
      const file = files.find((own) => own.name === FILE) ?? files.find((own) => own.name.endsWith(".safetensors"));
      if (file) return takeIn(panel, name, file, await files.find((own) => own.name === "config.json")?.text());
      panel.failure = `That holds no weights. Choose ${FILE}, or the folder that it is in.`;
      drawAll();
    };
    return [input, button(isFolder ? "Choose a folder" : "Choose a file", () => input.click())];
  }

  /** @param {string} name Weights that have come or gone. */
  function announce(name) {
    for (const panel of panels.values()) if (panel.wanted.includes(name)) tell(panel, name, name);
    drawAll();
  }

  /** @type {(panel: Panel, wanted: string, file?: File, config?: string) => Promise<void>} Without a file, it downloads. */
  async function takeIn(panel, wanted, file, config) {
    if (transfer) return;
    /** @type {Worker | undefined} */
    let worker;
    /** @param {string} [reason] */
    function end(reason) {
      worker?.terminate();
      if (transfer !== own) return;
      const what = file ? `${file.name} could not be read` : "Chronos-2 could not be downloaded";
      [transfer, panel.failure] = [undefined, reason && `${what}: ${reason}. Try again, or choose a file.`];
      drawAll();
    }
    const text = file ? `Reading ${file.name}` : "Downloading Chronos-2 from huggingface.co";
    /** @type {Transfer} */
    const own = { text, total: file?.size ?? PUBLISHED_BYTES, done: 0, cancel: () => end() };
    [transfer, panel.failure] = [own, undefined];
    drawAll();
    const failToStart = () => end("a part of Tiercast could not be loaded");
    try {
      worker = await site.programs.worker("weights", "tiercast-weights");
    } catch {
      return failToStart();
    }
    if (transfer !== own) return end();
    worker.onerror = failToStart;
    worker.onmessage = async (/** @type {MessageEvent<Arrival>} */ { data }) => {
      if (transfer !== own) return;
      if ("failure" in data) return end(data.failure);
      if ("done" in data) {
        own.done = data.done;
        return showProgress();
      }
      Object.assign(own, { text: "Keeping it in this browser", cancel: undefined });
      drawAll();
      const name = file && data.ownDigest ? nameOf(file, data.ownDigest) : "";
      await keepWeights({ name, file: data.file, config: name ? config : undefined });
      end();
      announce(name);
      if (name !== wanted) tell(panel, wanted, name);
    };
    worker.postMessage({ file, config });
  }

  return (element, wanted) => {
    for (const old of panels.keys()) if (!old.isConnected) panels.delete(old);
    panels.set(element, Object.assign(panels.get(element) ?? { element }, { wanted, failure: undefined }));
    drawAll();
  };
}

/**
 * Other weights get another name, so that no result of the old ones is taken for theirs.
 *
 * @type {(file: File, digest: string) => string}
 */
function nameOf(file, digest) {
  const stem = file.webkitRelativePath.split("/")[0] || file.name.replace(/\.safetensors$/, "");
  return `${stem.replace(/[^\p{L}\p{N}._-]+/gu, "-")}-${digest.slice(0, 8)}`;
}
