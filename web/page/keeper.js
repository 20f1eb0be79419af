// Saves the notebook on show after every change, and finds the one to reopen.

import { errorOf } from "../engine/collect.js";
import { DiskCopy } from "./disk.js";
import { forgetJobs } from "./jobs.js";
import { examples } from "./notebook-file.js";
import { Place } from "./place.js";
import * as shelf from "./shelf.js";

/** @import { Card, Mounted, Work } from "./host.js" */
/** @import { Kept } from "./place.js" */

/** Files on disk share one origin, so the tab's memory goes by the path. */
const THIS_TAB = `tiercast ${location.pathname}`;
/** Counts the reopenings in a row that came to no end, as when the notebook itself brings the tab down. */
const ATTEMPTS = "tiercast-attempts";
const MOST_ATTEMPTS = 3;
const CARRY_ON = "To carry on, choose Export › Keep in a file.";

/**
 * These stores only save a click, so a browser that forbids them is not reported.
 *
 * @param {"sessionStorage" | "localStorage"} store
 * @param {string} key
 * @param {string} [value]
 */
export function note(store, key, value) {
  try {
    if (value !== undefined) window[store].setItem(key, value);
    return window[store].getItem(key);
  } catch {
    return null;
  }
}

/**
 * @param {string} id
 * @returns {Promise<Kept>}
 */
export async function saved(id) {
  const [entry, stored] = await shelf.read(id);
  if (!entry || !stored) throw errorOf({ message: "That notebook is no longer in this browser.", hint: "Open it from a file." });
  if (entry.format > shelf.FORMAT) {
    throw errorOf({ message: "A newer Tiercast saved that notebook.", hint: "Close this site's other tabs, and reload." });
  }
  const [data, ...further] = stored.map(({ name, content, isExample }) => {
    const file = new File([content], name);
    if (isExample) examples.add(file);
    return file;
  });
  return { entry, notebook: entry.notebook, data, further, isAsLeft: true };
}

/**
 * This tab's notebook from before a reload. A new tab has the latest that was left open or, in a classroom file
 * with a notebook of its own, the latest work on that one.
 *
 * @param {string} [origin]
 */
export async function entryToReopen(origin) {
  const own = note("sessionStorage", THIS_TAB);
  const all = await shelf.entries().catch(() => []);
  const latest = origin
    ? all.find((entry) => entry.origin === origin && !entry.isGlance)
    : all.find((entry) => entry.isOpen && own === null);
  const found = all.find((entry) => entry.id === own) ?? latest;
  const attempts = Number(note("localStorage", ATTEMPTS));
  if (!found || attempts >= MOST_ATTEMPTS) return undefined;
  note("localStorage", ATTEMPTS, String(attempts + 1));
  return found;
}

export function noteSurvival() {
  if (note("localStorage", ATTEMPTS) !== "0") note("localStorage", ATTEMPTS, "0");
}

/** @param {shelf.Entry} entry */
function cardOf({ id, title, dataName, glimpse, savedAt, origin }) {
  const credit = new Date(savedAt).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
  return /** @type {Card} */ ({ group: "saved", title, about: origin ? `Your work on ${dataName}` : (glimpse ?? dataName), credit, path: id });
}

/** @param {unknown} error */
function whyNotSaved(error) {
  const isFull = error instanceof DOMException && error.name === "QuotaExceededError";
  const reason = isFull
    ? "This browser's store is full. Older notebooks can be deleted on the first screen."
    : "This browser does not let the page store anything.";
  return `The notebook is not saved. ${reason} To keep your work, save it as a file from Export.`;
}

export class Keeper {
  /** @type {Place | undefined} */
  #place;
  /** @type {DiskCopy | undefined} */
  #disk;
  /** @type {Promise<unknown>} Writes go one after another. */
  #queue = Promise.resolve();
  #otherTabs = new BroadcastChannel("tiercast-shelf");
  #hasAskedToPersist = false;
  #listed = "";

  /**
   * @param {Mounted} app
   * @param {Card[]} gallery
   */
  constructor(app, gallery) {
    this.app = app;
    this.gallery = gallery;
    app.setCards(gallery);
    this.#review();
    this.#otherTabs.onmessage = () => this.#review();
    // No message comes from a tab of an older version, or when the browser clears the store.
    addEventListener("focus", () => this.#review());
  }

  /**
   * Leaves the notebook so far. With work, the next one starts, in its old place if it has one.
   *
   * @param {Work | undefined} work
   * @param {Kept} [kept]
   */
  turnTo(work, kept) {
    const [old, oldDisk] = [this.#place, this.#disk];
    const place = work && new Place(work, kept);
    [this.#place, this.#disk] = [place, undefined];
    if (old) note("sessionStorage", THIS_TAB, "");
    this.#then(() => old?.leave().then(() => this.#otherTabs.postMessage(null)));
    this.app.setKeeping("");
    if (!place) return this.#review();
    const diskName = place.entry?.diskName ?? oldDisk?.handle.name;
    if (diskName) this.app.remark(`Changes are no longer written to ${diskName}. ${CARRY_ON}`);
    if (place.entry?.diskName) this.#then(() => place.noteDisk());
    this.keep(place.latest);
  }

  /** @param {Work} work */
  keep(work) {
    const place = this.#place;
    if (!place) return;
    place.waiting = place.latest = work;
    this.#disk?.keep(work);
    this.#tell();
    this.#then(async () => {
      const latest = place.waiting;
      if (!latest) return;
      const outcome = await place.write(latest).catch((error) => ({ error }));
      if (place.waiting === latest) place.waiting = undefined;
      if (place !== this.#place) return;
      if (typeof outcome === "boolean") this.#succeed(place, outcome);
      else this.#fail(place, whyNotSaved(outcome.error));
    });
  }

  async keepOnDisk() {
    const place = this.#place;
    const disk = place && (await DiskCopy.choose(place.latest, (reason) => {
      if (disk !== this.#disk) return;
      if (reason) this.#disk = undefined;
      if (reason) this.app.remark(`Changes are no longer written to ${disk?.handle.name}. ${reason} ${CARRY_ON}`);
      this.#tell();
    }));
    if (!disk || place !== this.#place) return;
    this.#disk = disk;
    disk.keep(place.latest);
    this.#then(() => place.noteDisk(disk.handle.name));
    this.#tell();
  }

  /** Whether leaving now would lose a change. A write that is under way ends with the page. */
  get isAtRisk() {
    return this.#isUnsaved || (!this.#disk && this.#place?.waiting !== undefined);
  }

  get #isUnsaved() {
    return this.#disk ? this.#disk.isBehind : (this.#place?.hasFailed ?? false);
  }

  /** Waits until the notebook on show is saved. If it cannot be, asks whether to give it up. */
  async mayLeave() {
    if (!this.#place) return true;
    this.#review();
    await Promise.all([this.#queue, this.#disk?.flush()]);
    return !this.#isUnsaved || confirm("This notebook is not saved. Discard it?\n\nTo keep it, cancel and save it as a file from Export.");
  }

  /** @param {string} id */
  remove(id) {
    this.#then(() => shelf.remove(id).then(() => this.#otherTabs.postMessage(null)));
    forgetJobs();
    this.#review();
  }

  #tell() {
    const [place, name] = [this.#place, this.#disk?.handle.name];
    if (!place) return;
    if (place.hasFailed && !name) this.app.setKeeping("Not saved");
    else if (place.waiting || this.#disk?.isBehind) this.app.setKeeping("Saving…");
    else this.app.setKeeping(`Saved in ${[!place.hasFailed && "this browser", name].filter(Boolean).join(" and in ")}`);
  }

  /**
   * @param {Place} place
   * @param {boolean} isCopy
   */
  #succeed(place, isCopy) {
    place.hasFailed = false;
    note("sessionStorage", THIS_TAB, place.entry?.id);
    this.#tell();
    if (isCopy) this.app.remark("Another tab has changed this notebook too, so this one is saved as a copy. Both are kept.");
    // Firefox puts the question to the user, so it waits until there is work to lose.
    if (this.#hasAskedToPersist || (place.entry?.revision ?? 0) < 2) return;
    this.#hasAskedToPersist = true;
    navigator.storage?.persist?.().catch(() => {});
  }

  /**
   * @param {Place} place
   * @param {string} why
   */
  #fail(place, why) {
    if (!place.hasFailed) this.app.remark(why);
    place.hasFailed = true;
    this.#tell();
  }

  /** Catches up with the shelf, which other tabs change too. */
  #review() {
    this.#then(async () => {
      const place = this.#place;
      if (!place) return this.#list(await shelf.entries());
      if (!(await place.isGone()) || place !== this.#place) return;
      if (place.isGlance) this.keep(place.latest);
      else this.#fail(place, "This notebook has been deleted from the browser. Your next change saves it again.");
    });
  }

  /** @param {shelf.Entry[]} entries */
  #list(entries) {
    const cards = [...entries.filter((entry) => !entry.isGlance).map(cardOf), ...this.gallery];
    // Drawing them anew would swallow the click that has just given the window its focus.
    if (JSON.stringify(cards) !== this.#listed) this.app.setCards(cards);
    this.#listed = JSON.stringify(cards);
  }

  /**
   * A store that cannot be tidied or listed is reported when it is first written to.
   *
   * @param {() => unknown} step
   */
  #then(step) {
    this.#queue = this.#queue.then(step).catch(() => {});
  }
}
