// The weights of Chronos-2 that this browser keeps. The page and the widgets of one site share them.

import { answer } from "./shelf.js";

/** @import { Weights } from "../engine/messages.js" */

const DATABASE = "tiercast-weights";

/** @type {Map<string, Weights>} Those that the browser would not keep, which last as long as the tab. */
export const unkept = new Map();

/**
 * @template T
 * @param {IDBTransactionMode} mode
 * @param {(store: IDBObjectStore) => IDBRequest<T>} ask
 * @returns {Promise<T>}
 */
async function transact(mode, ask) {
  const opening = indexedDB.open(DATABASE, 1);
  opening.onupgradeneeded = () => opening.result.createObjectStore("weights", { keyPath: "name" });
  const database = await answer(opening);
  const transaction = database.transaction("weights", mode);
  const request = ask(transaction.objectStore("weights"));
  database.close();
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(transaction.error);
  });
}

/** @returns {Promise<Weights[]>} A site that never had any gets no database. */
async function kept() {
  const exists = (await indexedDB.databases()).some(({ name }) => name === DATABASE);
  return exists ? transact("readonly", (store) => store.getAll()) : [];
}

export async function storedWeights() {
  return [...(await kept().catch(() => [])).filter(({ name }) => !unkept.has(name)), ...unkept.values()];
}

/** @param {Weights} weights */
export async function keepWeights(weights) {
  await transact("readwrite", (store) => store.put(weights)).catch(() => unkept.set(weights.name, weights));
}

/** @param {string} name */
export async function deleteWeights(name) {
  if (!unkept.delete(name)) await transact("readwrite", (store) => store.delete(name));
}
