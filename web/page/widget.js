// All of a widget but its element, which fetches this when it comes into view.

import init, { mount } from "tiercast-app";
import styles from "tiercast-styles";

import { errorOf } from "../engine/collect.js";
import { exporter } from "./exports.js";
import { creditOf, unpack } from "./notebook-file.js";
import { reporting, sharedEngine } from "./shared-engine.js";
import { fetched, nameOf, site } from "./site.js";
import { isAmongLightText, PREFERS_DARK, setTheme } from "./theme.js";
import { weightsPanels } from "./weights.js";

const CONTROLS = ["model", "reconciler", "horizon", "series", "views", "metric", "pins", "export", "settings"];
const CELLS = ["data", "structure", "models", "forecast", "scores", "loss", "tune", "stress", "text"];
/** Sites fade their colours, so the theme is looked at again when that is likely to be over. */
const FADE_MS = 500;

await init({ module_or_path: site.app() });
const [engine, { showText }, sheet] = [sharedEngine(site.programs), exporter(site.programs), new CSSStyleSheet()];
sheet.replaceSync(styles);
const showWeights = weightsPanels(site);

/**
 * @param {HTMLElement} element
 * @param {string} attribute
 */
function listed(element, attribute) {
  return element.getAttribute(attribute)?.toLowerCase().split(/[\s,]+/).filter(Boolean);
}

/** @param {HTMLElement} element */
function checkLists(element) {
  for (const [attribute, known] of Object.entries({ controls: [...CONTROLS, "none"], cells: CELLS })) {
    const isKnown = (/** @type {string} */ name) => known.includes(name) || (known === CELLS && /^\d+$/.test(name));
    const unknown = listed(element, attribute)?.find((name) => !isKnown(name));
    if (unknown) throw errorOf({ message: `"${unknown}" is not among a widget's ${attribute}.`, hint: `They are: ${known.join(", ")}.` });
  }
}

/** @param {string} address */
async function fileAt(address) {
  const url = new URL(address, document.baseURI);
  return new File([await fetched(url)], nameOf(url));
}

/** @param {HTMLElement} element */
async function bundleOf(element) {
  checkLists(element);
  const [src, data] = ["src", "data"].map((name) => element.getAttribute(name));
  const inline = (/** @type {string} */ type) => element.querySelector(`script[type="${type}"]`)?.textContent;
  const json = src ? await (await fetched(new URL(src, document.baseURI))).text() : inline("application/json");
  const bundle = await unpack(site, json ?? '{"format": 1}');
  const table = inline("text/csv")?.trim().replace(/^ +/gm, "");
  const further = await Promise.all(element.getAttribute("files")?.split(/\s+/).filter(Boolean).map(fileAt) ?? []);
  bundle.further = [...bundle.further.filter((own) => further.every((file) => file.name !== own.name)), ...further];
  if (data) {
    bundle.data = await fileAt(data);
  } else if (table) {
    bundle.data = new File([table], bundle.dataName ?? "Data");
  }
  if (bundle.data) return bundle;
  const hint = "Share it with its data, or give the widget the attribute data.";
  throw errorOf({ message: "This notebook came without its data.", hint });
}

/**
 * @param {HTMLElement} element
 * @param {HTMLElement} inner
 * @param {AbortSignal} signal
 */
function followTheme(element, inner, signal) {
  function follow() {
    const theme = element.getAttribute("theme");
    setTheme(inner, theme === "dark" || (theme !== "light" && isAmongLightText(element)));
  }
  const followFade = () => [0, FADE_MS].forEach((delay) => setTimeout(() => signal.aborted || follow(), delay));
  const observer = new MutationObserver(followFade);
  for (let node = /** @type {Element | null} */ (element); node; node = node.parentElement) {
    observer.observe(node, { attributes: true });
  }
  // Some sites switch by swapping style sheets.
  observer.observe(document.head, { attributes: true, childList: true, subtree: true });
  PREFERS_DARK.addEventListener("change", followFade, { signal });
  signal.addEventListener("abort", () => observer.disconnect());
  follow();
}

/**
 * Shows an element's notebook until the signal ends it.
 *
 * @param {HTMLElement} element
 * @param {ShadowRoot} root
 * @param {AbortSignal} signal
 */
export async function show(element, root, signal) {
  const inner = document.createElement("div");
  root.adoptedStyleSheets = [sheet];
  root.replaceChildren(inner);
  followTheme(element, inner, signal);
  // The page cannot see that a key was typed into a box in here, and would take it for one of its shortcuts.
  for (const type of ["keydown", "keypress", "keyup"]) inner.addEventListener(type, (event) => event.stopPropagation());

  /** @type {(kind: string) => (detail: unknown) => void} */
  const tell = (kind) => (detail) => element.dispatchEvent(new CustomEvent(`tiercast-${kind}`, { detail, bubbles: true, composed: true }));
  const host = {
    showText,
    showWeights,
    connect: reporting(engine, tell("results"), tell("problem")),
    creditOf: (/** @type {File} */ file) => creditOf(site, file),
    onChange() {},
    onState: (/** @type {string} */ state) => void (element.dataset.state = state),
  };
  const app = mount(inner, host, listed(element, "cells"), listed(element, "controls") ?? CONTROLS);
  signal.addEventListener("abort", () => app.free());
  app.setBusy(true);
  try {
    const bundle = await bundleOf(element);
    if (signal.aborted) return;
    if (!app.open(bundle)) tell("problem")(errorOf({ message: "The notebook was refused.", hint: "The widget says why." }));
  } catch (error) {
    if (signal.aborted) return;
    app.refuse(error);
    tell("problem")(error);
  }
  app.setBusy(false);
}
