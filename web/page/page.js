// The whole page around crates/app: what it opens, and how its work is kept and passed on.

import init, { mount } from "tiercast-app";

import { connect } from "../engine/connect.js";
import { keepingJobs } from "./jobs.js";
import { fingerprint, forScript } from "./bytes.js";
import { CAN_KEEP_ON_DISK } from "./disk.js";
import { exporter } from "./exports.js";
import { entryToReopen, Keeper, noteSurvival, saved } from "./keeper.js";
import { fromLink, linked } from "./link.js";
import { completed, creditOf, exampleFile, isNotebook, pack, packAsFile, titleOf, unpack } from "./notebook-file.js";
import { share } from "./share.js";
import { followDevice } from "./theme.js";
import { weightsPanels } from "./weights.js";

/** @import { Card, PageHost, Site, Work } from "./host.js" */
/** @import { Kept } from "./place.js" */

/** Where the classroom file has room for a notebook of its own. */
const OWN_NOTEBOOK = /(<script type="application\/json" id="notebook">)[^<]*/;

/**
 * @param {Site} site
 * @param {object} [options]
 * @param {Promise<unknown>} [options.before] The page shows once this has settled.
 * @param {string} [options.own] A notebook file that came with the page.
 */
export async function startPage(site, { before, own } = {}) {
  followDevice();
  try {
    await Promise.all([init({ module_or_path: site.app() }), before]);
  } catch {
    document.body.textContent = "Tiercast could not start. Check the connection, and reload the page. It needs WebAssembly.";
    return;
  }
  const origin = own ? fingerprint(own) : undefined;
  const reopened = linked() ? undefined : await entryToReopen(origin);

  /** @type {Work | undefined} */
  let work;
  /** @type {Kept | undefined} What has just been opened, until the page tells of it. */
  let opened;
  let fileNumber = 0;
  /** Counts the things opened, so that a slow one cannot overtake a later one. */
  let turn = 0;

  /** @param {Kept | Promise<Kept>} coming */
  async function open(coming) {
    const own = ++turn;
    app.setBusy(true);
    try {
      const bundle = coming instanceof Promise ? await coming : coming;
      if (own === turn && (await keeper.mayLeave()) && own === turn && app.open(bundle)) opened = bundle;
    } catch (error) {
      if (own === turn) app.refuse(error);
    }
    if (own === turn) app.setBusy(false);
  }

  /** @param {Card} card */
  async function bundleOf({ group, path, title, data = "" }) {
    if (group === "saved") return saved(path);
    if (group === "own") return { ...(await unpack(site, own ?? "")), isGlance: true, origin };
    if (path.endsWith(".tiercast")) return { ...(await unpack(site, await (await site.read(path)).text())), isGlance: true };
    return { title, data: await exampleFile(site, data), further: [], isGlance: true };
  }

  function openLink() {
    const packed = linked();
    if (!packed) return;
    const coming = fromLink(packed).then(async (json) => ({ ...(await unpack(site, json)), isLinked: true }));
    coming.then(({ data }) => data && forgetLink(), forgetLink);
    open(coming);
  }

  const current = () => /** @type {Work} */ (work);
  /** @type {PageHost} */
  const host = {
    ...exporter(site.programs),
    connect: keepingJobs((options) => connect({ ...options, programs: site.programs })),
    showWeights: weightsPanels(site),
    manual: site.root && new URL("manual/", site.root).href,
    creditOf: (file) => creditOf(site, file),
    onChange(number, notebook, data, further) {
      work = data && { notebook, data, further };
      document.title = work ? `${titleOf(work)} · Tiercast` : "Tiercast";
      if (number === fileNumber) return work && keeper.keep(work);
      if (work || !opened?.isLinked) forgetLink();
      if (!opened) turn++;
      if (!opened) app.setBusy(false);
      keeper.turnTo(work, opened);
      if (origin && opened?.entry?.origin === origin && !opened.entry.isGlance) {
        app.remark("This is your own work on this file’s notebook. To start from the original, press Close.");
      }
      [fileNumber, opened] = [number, undefined];
    },
    onState(state) {
      if (work && state !== "working") noteSurvival();
    },
    async openNotebookAmong(files) {
      const found = files[(await Promise.all(files.map(isNotebook))).indexOf(true)];
      if (found) open(found.text().then((json) => unpack(site, json)).then((bundle) => completed(bundle, files.filter((file) => file !== found))));
      return found !== undefined;
    },
    mayLeave: () => keeper.mayLeave(),
    openCard: (card) => open(bundleOf(card)),
    removeCard: (card) => confirm(`Delete “${card.title}” from this browser?`) && keeper.remove(card.path),
    async pack(kind) {
      if (kind !== "classroom") return packAsFile(current(), kind === "whole");
      const file = await pack(current(), true);
      const html = await (await site.read("tiercast.html")).text();
      return new TextEncoder().encode(html.replace(OWN_NOTEBOOK, (_, tag) => tag + forScript(JSON.stringify(file))));
    },
    // The page may ask before it has told of its latest change.
    share: (withData) => new Promise((next) => setTimeout(next)).then(() => share(current(), withData, site.root)),
    copy,
    canKeepOnDisk: CAN_KEEP_ON_DISK,
    keepOnDisk: () => void keeper.keepOnDisk().catch((error) => app.refuse(error)),
  };

  const app = mount(document.body, host);
  const ownCards = own ? [cardOfOwn(own)] : [];
  const keeper = new Keeper(app, [...ownCards, ...site.gallery]);
  addEventListener("hashchange", openLink);
  addEventListener("beforeunload", (event) => keeper.isAtRisk && event.preventDefault());
  if (linked()) openLink();
  else if (reopened) open(saved(reopened.id));
  else if (own) open(bundleOf(ownCards[0]));
}

/** A link stays in the address until it has its data. From then on a reload must not put it back as it came. */
function forgetLink() {
  if (linked()) history.replaceState(null, "", location.pathname + location.search);
}

/**
 * @param {string} json
 * @returns {Card}
 */
function cardOfOwn(json) {
  const card = { group: /** @type {const} */ ("own"), about: "The original, as it was handed out.", path: "" };
  try {
    const { title, files } = JSON.parse(json);
    return { ...card, title: String(title ?? files.data.name) };
  } catch {
    // Opening it says what is wrong.
    return { ...card, title: "Notebook" };
  }
}

/** @type {PageHost["copy"]} */
async function copy(button, text) {
  // Where the clipboard is out of reach, the text is at least selected.
  button.parentElement?.querySelector("input")?.select();
  const isCopied = await navigator.clipboard?.writeText(text).then(() => true, () => false);
  button.textContent = isCopied ? "Copied" : "Ctrl+C";
  setTimeout(() => (button.textContent = "Copy"), 2000);
}
