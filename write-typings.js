// Writes web/notebook.d.ts from the notebook's schema, which `tiercast schema` derives from the Rust types.
// Run it with `node write-typings.js`. tests/browser/released.spec.js fails while that file is stale.

import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

import { compile } from "json-schema-to-typescript";

export const TYPINGS = new URL("web/notebook.d.ts", import.meta.url);
const SCHEMA = new URL("web/static/notebook.schema.json", import.meta.url);

const BANNER = "// The notebook's types. `node write-typings.js` makes this file from the Rust types, so do not edit it.";

const METHOD = `
/** A model or a reconciler, with its settings. */
export interface Method {
  name: string;
  /** Its name in results. */
  label?: string;
  [setting: string]: unknown;
}
`;

/**
 * Programs build these from names that they learn as they run, so the engine checks them and the compiler does not.
 *
 * @type {Record<string, string>}
 */
const OPEN_TYPES = {
  Named: "Method",
  Named2: "Method",
  Metric: "string",
  Trees: "Record<string, unknown>",
  Tuned: "Record<string, unknown>",
};

/**
 * Simplifies one part of the schema as it is parsed. An absent field is typed as optional, and not as null too.
 *
 * @param {string} _key
 * @param {any} part
 */
function simplified(_key, part) {
  if (typeof part?.$ref === "string") {
    // With a word beside it, a reference would become a numbered copy of its type.
    const name = part.$ref.split("/").at(-1);
    return { description: part.description, ...(name in OPEN_TYPES ? { tsType: OPEN_TYPES[name] } : { allOf: [{ $ref: part.$ref }] }) };
  }
  if (Array.isArray(part?.type)) part.type = part.type.filter((/** @type {string} */ type) => type !== "null");
  if (Array.isArray(part?.anyOf)) part.anyOf = part.anyOf.filter((/** @type {any} */ one) => one.type !== "null");
  return part;
}

export async function typings() {
  const schema = JSON.parse(readFileSync(SCHEMA, "utf8"), simplified);
  return (await compile(schema, "Notebook", { bannerComment: BANNER, style: { printWidth: 120 } })) + METHOD;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(TYPINGS, await typings());
