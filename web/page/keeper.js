// Saves the notebook on show after every change, and finds the one to reopen.

import { errorOf } from "../engine/collect.js";
import { forgetJobs } from "./jobs.js";
import { examples } from "./notebook-file.js";
import * as shelf from "./shelf.js";

/** @import { Bundle, Card, Mounted, Work } from "./host.js" */
/** @typedef {Bundle & { entry?: shelf.Entry }} Kept */

/** Files on disk share one origin, so the tab's memory goes by the path. */
const THIS_TAB = `tiercast ${location.pathname}`;
/** Counts the reopenings in a row that came to no end, as when the notebook itself brings the tab down. */
const ATTEMPTS = "tiercast-attempts";
const MOST_ATTEMPTS = 3;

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
 * The id of this tab's notebook from before a reload, or else of the latest that was left open.
 *
 * @param {boolean} isOwnOnly
 */
export async function idToReopen(isOwnOnly) {
  const own = note("sessionStorage", THIS_TAB);
  const all = await shelf.entries().catch(() => []);
  const found = all.find((entry) => (own === null ? entry.isOpen && !isOwnOnly : entry.id === own));
  const attempts = Number(note("localStorage", ATTEMPTS));
  if (!found || attempts >= MOST_ATTEMPTS) return undefined;
  note("localStorage", ATTEMPTS, String(attempts + 1));
  return found.id;
}

export function noteSurvival() {
  if (note("localStorage", ATTEMPTS) !== "0") note("localStorage", ATTEMPTS, "0");
}

/** @param {shelf.Entry} entry */
function cardOf({ id, title, dataName, savedAt }) {
  const credit = new Date(savedAt).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
  return /** @type {Card} */ ({ group: "saved", title, about: dataName, credit, path: id });
}

/** @param {unknown} error */
function whyNotSaved(error) {
  const isFull = error instanceof DOMException && error.name === "QuotaExceededError";
  const reason = isFull
    ? "This browser's store is full. Older notebooks can be deleted on the first screen."
    : "This browser does not let the page store anything.";
  return `The notebook is not saved. ${reason} To keep your work, save it as a file from Export.`;
}

/** One notebook's place on the shelf. */
class Place {
  /** @type {File[]} As last written. */
  files = [];
  /** @type {Work | undefined} The latest change that is not written yet. */
  waiting;
  hasFailed = false;

  /** @param {Kept} [kept] */
  constructor(kept) {
    this.entry = kept?.entry;
    if (kept?.entry && kept.data) this.files = [kept.data, ...kept.further];
  }

  /**
   * Returns whether it became a copy.
   *
   * @param {Work} work
   */
  async write({ notebook, data, further }) {
    const [old, files] = [this.entry, [data, ...further]];
    const haveFilesChanged = files.length !== this.files.length || files.some((file, idx) => file !== this.files[idx]);
    if (old?.notebook === notebook && !haveFilesChanged) return shelf.mark(old.id, true).then(() => false);
    const title = JSON.parse(notebook).title ?? data.name.replace(/\.[^.]*$/, "");
    const place = { format: shelf.FORMAT, id: old?.id ?? shelf.newId(), revision: old?.revision ?? 0 };
    const entry = { ...place, title, dataName: data.name, savedAt: Date.now(), isOpen: true, notebook };
    const stored = files.map((file) => ({ name: file.name, content: new Blob([file]), isExample: examples.has(file) }));
    this.entry = await shelf.write(entry, stored, haveFilesChanged);
    this.files = files;
    return this.entry.id !== entry.id;
  }

  /** An example that was only looked at is not worth a place. */
  async leave() {
    if (this.entry) await shelf.mark(this.entry.id, false, examples.has(this.files[0]) ? 1 : undefined);
  }
}

export class Keeper {
  /** @type {Place | undefined} */
  #place;
  /** @type {Promise<unknown>} Writes go one after another. */
  #queue = Promise.resolve();

  /**
   * @param {Mounted} app
   * @param {Card[]} gallery
   */
  constructor(app, gallery) {
    this.app = app;
    this.gallery = gallery;
    app.setCards(gallery);
    this.#list();
  }

  /**
   * Leaves the notebook so far. With work, the next one starts, in its old place if it has one.
   *
   * @param {Work | undefined} work
   * @param {Kept} [kept]
   */
  turnTo(work, kept) {
    const old = this.#place;
    this.#place = work && new Place(kept);
    if (old) note("sessionStorage", THIS_TAB, "");
    this.#then(() => old?.leave());
    this.app.setKeeping("");
    if (work) this.keep(work);
    else this.#list();
  }

  /** @param {Work} work */
  keep(work) {
    const place = this.#place;
    if (!place) return;
    place.waiting = work;
    if (!place.hasFailed) this.app.setKeeping("Saving…");
    this.#then(async () => {
      const latest = place.waiting;
      place.waiting = undefined;
      if (latest) await place.write(latest).then((isCopy) => this.#report(place, isCopy), (error) => this.#fail(place, error));
    });
  }

  /** Whether the latest attempt to save the notebook on show has failed. */
  get hasFailed() {
    return this.#place?.hasFailed ?? false;
  }

  /** Waits until the notebook on show is saved. If it cannot be, asks whether to give it up. */
  async mayLeave() {
    if (!this.#place) return true;
    await this.#queue;
    return !this.hasFailed || confirm("This notebook is not saved. Discard it?\n\nTo keep it, cancel and save it as a file from Export.");
  }

  /** @param {string} id */
  remove(id) {
    this.#then(() => shelf.remove(id));
    forgetJobs();
    this.#list();
  }

  /**
   * @param {Place} place
   * @param {boolean} isCopy
   */
  #report(place, isCopy) {
    if (place !== this.#place) return;
    place.hasFailed = false;
    note("sessionStorage", THIS_TAB, place.entry?.id);
    if (!place.waiting) this.app.setKeeping("Saved in this browser");
    if (isCopy) this.app.remark("Another tab has changed this notebook too, so this one is saved as a copy. Both are kept.");
  }

  /**
   * @param {Place} place
   * @param {unknown} error
   */
  #fail(place, error) {
    if (place !== this.#place) return;
    this.app.setKeeping("Not saved");
    if (!place.hasFailed) this.app.remark(whyNotSaved(error));
    place.hasFailed = true;
  }

  #list() {
    this.#then(async () => this.app.setCards([...(await shelf.entries()).map(cardOf), ...this.gallery]));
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
