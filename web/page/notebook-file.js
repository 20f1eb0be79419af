// The notebook file: the notebook's JSON, with the field `files`. crates/spec owns the notebook and its formats.

import { readNotebook } from "tiercast-app";

import { errorOf } from "../engine/collect.js";
import { contentOf, savedContent } from "./bytes.js";

/** @import { SavedFile } from "../tiercast.js" */
/** @import { Bundle, Site, Work } from "./host.js" */

/** A notebook file is one string, and a browser's strings end at about 500 million letters. */
const MOST_BYTES = 200e6;

/** As the app names a paste. */
export const PASTED = /^Pasted cells( \d+)?$/;

/** @type {WeakSet<File>} The files that are the site's own. */
export const examples = new WeakSet();

/**
 * @param {Site} site
 * @param {string} name
 */
export async function exampleFile(site, name) {
  // A notebook may come from anyone, so it can name only a file in this one folder.
  if (!/^[\w-]+\.csv$/.test(name)) throw damaged(`there is no example ${name}`);
  const file = new File([await site.read(`examples/${name}`)], name);
  examples.add(file);
  return file;
}

/** @param {string} reason */
function damaged(reason) {
  const hint = "It may be damaged or cut short. Ask for another copy.";
  return errorOf({ message: `The notebook cannot be read: ${reason}.`, hint });
}

/**
 * Data can be JSON too, so a notebook is known by its name or by how it starts.
 *
 * @param {File} file
 * @returns {boolean | Promise<boolean>}
 */
export function isNotebook(file) {
  if (!/\.json$/i.test(file.name)) return /\.tiercast$/i.test(file.name);
  return file.slice(0, 4096).text().then((start) => /^\s*\{/.test(start) && isFormatOnTop(start));
}

/**
 * Whether the outermost object has a numbered `format`.
 *
 * @param {string} start
 */
function isFormatOnTop(start) {
  let depth = 0;
  for (const [token] of start.matchAll(/"format"\s*:\s*\d|"(?:[^"\\]|\\.)*"|[[\]{}]/g)) {
    if (depth === 1 && /^"format"\s*:/.test(token)) return true;
    depth += Number("[{".includes(token)) - Number("]}".includes(token));
  }
  return false;
}

/**
 * @param {Site} site
 * @param {string} json
 * @returns {Promise<Bundle>}
 */
export async function unpack(site, json) {
  /** @type {any} */
  let parsed;
  try {
    parsed = JSON.parse(json);
  } catch {
    throw damaged("it is not whole JSON");
  }
  const { files = {}, ...rest } = parsed ?? {};
  // This comes first, since the files of a newer format may mean something else.
  const notebook = readNotebook(JSON.stringify(rest));
  const { data, further = [] } = files ?? {};
  if (!Array.isArray(further)) throw damaged("its further files are not a list");

  /** @param {SavedFile} saved */
  async function fileOf(saved) {
    if (typeof saved?.name !== "string") throw damaged("one of its files has no name");
    let content;
    try {
      content = contentOf(saved);
    } catch {
      throw damaged(`its copy of ${saved.name} is not whole`);
    }
    if (content) return new File([content], saved.name);
    return saved.example ? exampleFile(site, saved.name) : undefined;
  }

  const [own, ...others] = await Promise.all([data ? fileOf(data) : undefined, ...further.map(fileOf)]);
  return { notebook, data: own, dataName: data?.name, further: others.filter((file) => file !== undefined) };
}

/**
 * Gives a notebook the files that came beside it. Its data is the one that it names, or else the first.
 *
 * @param {Bundle} bundle
 * @param {File[]} files
 * @returns {Bundle}
 */
export function completed(bundle, files) {
  const data = files.find((file) => file.name === bundle.dataName) ?? bundle.data ?? files[0];
  const held = bundle.further.filter((own) => files.every((file) => file.name !== own.name));
  return { ...bundle, data, further: [...held, ...files.filter((file) => file !== data)] };
}

/**
 * @param {Work} work
 * @param {boolean} withData Without it the files are only named, which is enough for an example.
 */
export async function pack({ notebook, data, further }, withData) {
  const size = [data, ...further].reduce((sum, file) => sum + file.size, 0);
  if (withData && size > MOST_BYTES) {
    const message = `The data has ${Math.ceil(size / 1e6)} MB, and a notebook can hold ${MOST_BYTES / 1e6} MB.`;
    throw errorOf({ message, hint: "Save the notebook alone, and keep the data beside it." });
  }
  /** @param {File} file */
  const saved = async (file) => ({
    name: file.name,
    ...(withData ? await savedContent(file) : examples.has(file) && { example: true }),
  });
  const [own, ...others] = await Promise.all([data, ...further].map(saved));
  return { ...JSON.parse(notebook), files: { data: own, ...(others.length > 0 && { further: others }) } };
}

/**
 * @param {Work} work
 * @param {boolean} withData
 */
export async function packAsFile(work, withData) {
  return new TextEncoder().encode(`${JSON.stringify(await pack(work, withData), null, 2)}\n`);
}

/**
 * @param {Work} work
 * @returns {string}
 */
export function titleOf({ notebook, data }) {
  return JSON.parse(notebook).title ?? data.name.replace(/\.[^.]*$/, "");
}

/**
 * @param {Site} site
 * @param {File} file
 */
export function creditOf(site, file) {
  return examples.has(file) ? site.gallery.find((card) => card.data === file.name)?.credit : undefined;
}
