// The browser's store of notebooks. Their files lie apart, so that a change of setting does not copy them.

/** The version of the records. The notebook within has its own. */
export const FORMAT = 1;

/**
 * @typedef {object} Entry
 * @property {number} format
 * @property {string} id
 * @property {number} revision Counts the writes, so that a tab notices another's.
 * @property {string} title
 * @property {string} dataName
 * @property {string} [glimpse] What pasted cells hold, since they all have one name.
 * @property {number} savedAt
 * @property {boolean} isOpen Whether it was never closed or replaced.
 * @property {string} notebook
 * @property {boolean} [isGlance] Whether it is just as a card of the first screen gives it, and so goes when it is closed.
 * @property {string} [origin] The fingerprint of the notebook in a classroom file that it began as.
 * @property {string} [diskName] The file on the device that it was kept in too.
 */

/** @typedef {{ name: string, content: Blob, isExample: boolean }} StoredFile The data comes first. */

/** @type {Promise<IDBDatabase> | undefined} */
let database;

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
export function answer(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

async function connect() {
  const request = indexedDB.open("tiercast", 1);
  request.onupgradeneeded = () => {
    for (const name of ["notebooks", "files"]) request.result.createObjectStore(name);
  };
  const opened = await answer(request);
  opened.onversionchange = opened.onclose = () => {
    opened.close();
    database = undefined;
  };
  return opened;
}

/**
 * Does some work on both stores, wholly or not at all.
 *
 * @template T
 * @param {IDBTransactionMode} mode
 * @param {(notebooks: IDBObjectStore, files: IDBObjectStore) => Promise<T>} work
 */
async function transact(mode, work) {
  const transaction = (await (database ??= connect())).transaction(["notebooks", "files"], mode);
  const ending = new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
  const done = work(transaction.objectStore("notebooks"), transaction.objectStore("files"));
  // A failed request has ended the transaction already.
  done.catch(() => transaction.error ?? transaction.abort());
  return (await Promise.all([done, ending]))[0];
}

/** @returns {Promise<Entry[]>} The latest first. */
export async function entries() {
  const all = await transact("readonly", (notebooks) => answer(notebooks.getAll()));
  return all.sort((one, other) => other.savedAt - one.savedAt);
}

/**
 * @param {string} id
 * @returns {Promise<[Entry | undefined, StoredFile[] | undefined]>}
 */
export function read(id) {
  return transact("readonly", (notebooks, files) => Promise.all([answer(notebooks.get(id)), answer(files.get(id))]));
}

/**
 * Writes the next revision of an entry. If another tab has written one first, this becomes a new entry.
 *
 * @param {Entry} entry
 * @param {StoredFile[]} stored
 * @param {boolean} haveFilesChanged
 */
export function write(entry, stored, haveFilesChanged) {
  return transact("readwrite", async (notebooks, files) => {
    /** @type {Entry | undefined} */
    const found = await answer(notebooks.get(entry.id));
    const isCopy = found !== undefined && found.revision !== entry.revision;
    const next = { ...entry, id: isCopy ? newId() : entry.id, revision: entry.revision + 1 };
    notebooks.put(next, next.id);
    if (haveFilesChanged || isCopy || !found) files.put(stored, next.id);
    return next;
  });
}

/**
 * Changes what is noted about an entry, which is no new revision. Gives the entry, unless it is gone.
 *
 * @param {string} id
 * @param {Partial<Entry>} notes
 */
export function mark(id, notes) {
  return transact("readwrite", async (notebooks) => {
    /** @type {Entry | undefined} */
    const found = await answer(notebooks.get(id));
    if (found) notebooks.put({ ...found, ...notes }, id);
    return found && { ...found, ...notes };
  });
}

/**
 * Marks an entry as closed, or deletes one that was only glanced at.
 *
 * @param {string} id
 */
export function close(id) {
  return transact("readwrite", async (notebooks, files) => {
    const found = await answer(notebooks.get(id));
    if (found?.isGlance) [notebooks, files].forEach((store) => store.delete(id));
    else if (found) notebooks.put({ ...found, isOpen: false }, id);
  });
}

/** @param {string} id */
export function remove(id) {
  return transact("readwrite", async (...stores) => stores.forEach((store) => store.delete(id)));
}

export function newId() {
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}
