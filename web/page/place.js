// One notebook's place on the shelf.

import { areAlike } from "./bytes.js";
import { examples, PASTED, titleOf } from "./notebook-file.js";
import * as shelf from "./shelf.js";

/** @import { Bundle, Work } from "./host.js" */
/** @typedef {Bundle & Pick<shelf.Entry, "isGlance" | "origin"> & { entry?: shelf.Entry, isLinked?: boolean }} Kept */

/**
 * The entry that has just this notebook and these files, so that opening a thing twice leaves one card.
 *
 * @param {string} notebook
 * @param {File[]} files
 * @param {string} [origin]
 */
async function twinOf(notebook, files, origin) {
  for (const entry of await shelf.entries()) {
    if (entry.notebook !== notebook || entry.dataName !== files[0].name || entry.origin !== origin) continue;
    const [, stored = []] = await shelf.read(entry.id);
    const isSame = async (/** @type {File} */ file, /** @type {number} */ idx) =>
      stored[idx].name === file.name && stored[idx].isExample === examples.has(file) && areAlike(stored[idx].content, file);
    if (stored.length === files.length && (await Promise.all(files.map(isSame))).every(Boolean)) return entry;
  }
  return undefined;
}

const GLIMPSE_LENGTH = 60;

/** @param {File} data */
async function glimpseOf(data) {
  if (!PASTED.test(data.name)) return undefined;
  const lines = (await data.text()).trim().split(/\r\n?|\n/);
  const first = [...lines[0].slice(0, 4 * GLIMPSE_LENGTH).split("\t").filter(Boolean).join(", ")];
  const shown = first.slice(0, GLIMPSE_LENGTH).join("") + (first.length > GLIMPSE_LENGTH ? "…" : "");
  return `${lines.length.toLocaleString("en-GB")} pasted ${lines.length === 1 ? "line" : "lines"}: ${shown}`;
}

export class Place {
  /** @type {File[]} As last written. */
  #files = [];
  /** @type {Work | undefined} The latest change that is not written yet. */
  waiting;
  hasFailed = false;

  /**
   * @param {Work} work
   * @param {Kept} [kept]
   */
  constructor(work, kept) {
    this.latest = work;
    this.entry = kept?.entry;
    const { isGlance, origin } = kept?.entry ?? kept ?? {};
    this.isGlance = isGlance ?? false;
    this.origin = origin;
    if (kept?.entry && kept.data) this.#files = [kept.data, ...kept.further];
  }

  /**
   * Returns whether it became a copy.
   *
   * @param {Work} work
   */
  async write(work) {
    const [{ notebook, data }, files] = [work, [work.data, ...work.further]];
    const twin = this.entry ? undefined : await twinOf(notebook, files, this.origin).catch(() => undefined);
    if (twin) [this.entry, this.#files, this.isGlance] = [twin, files, this.isGlance && Boolean(twin.isGlance)];

    const old = this.entry;
    const haveFilesChanged = files.length !== this.#files.length || files.some((file, idx) => file !== this.#files[idx]);
    const isUnchanged = old?.notebook === notebook && !haveFilesChanged;
    if (old && !isUnchanged) this.isGlance = false;
    const notes = { isOpen: true, ...(twin && { isGlance: this.isGlance, savedAt: Date.now() }) };
    if (isUnchanged && (await shelf.mark(old.id, notes))) return false;

    const place = { format: shelf.FORMAT, id: old?.id ?? shelf.newId(), revision: old?.revision ?? 0 };
    const about = { title: titleOf(work), dataName: data.name, isGlance: this.isGlance, origin: this.origin, diskName: old?.diskName };
    const glimpse = haveFilesChanged ? await glimpseOf(data) : old?.glimpse;
    const entry = { ...place, ...about, glimpse, savedAt: Date.now(), isOpen: true, notebook };
    const stored = files.map((file) => ({ name: file.name, content: new Blob([file]), isExample: examples.has(file) }));
    this.entry = await shelf.write(entry, stored, haveFilesChanged);
    this.#files = files;
    return this.entry.id !== entry.id;
  }

  /** @param {string} [diskName] */
  async noteDisk(diskName) {
    if (!this.entry) return;
    this.entry = { ...this.entry, diskName };
    await shelf.mark(this.entry.id, { diskName });
  }

  /** Whether it was on the shelf, and no longer is. */
  async isGone() {
    return this.entry !== undefined && (await shelf.read(this.entry.id))[0] === undefined;
  }

  async leave() {
    if (this.entry) await shelf.close(this.entry.id);
  }
}
