// Bytes as text, and back.

/** @import { SavedFile } from "../tiercast.js" */

/** A multiple of three, and few enough to be the arguments of one call. */
const CHUNK = 3 * 8192;

/** @param {Uint8Array} bytes */
export function toBase64(bytes) {
  let text = "";
  for (let start = 0; start < bytes.length; start += CHUNK) {
    text += btoa(String.fromCharCode(...bytes.subarray(start, start + CHUNK)));
  }
  return text;
}

/** @param {string} text */
export function fromBase64(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let idx = 0; idx < bytes.length; idx++) bytes[idx] = letters.charCodeAt(idx);
  return bytes;
}

/**
 * What a notebook holds of a file, if anything.
 *
 * @param {SavedFile} file
 */
export function contentOf({ text, base64 }) {
  if (typeof text === "string") return new TextEncoder().encode(text);
  return typeof base64 === "string" ? fromBase64(base64) : undefined;
}

/**
 * A file's content in the form that `contentOf` turns back into the same bytes.
 *
 * @param {Blob} file
 * @returns {Promise<{ text: string } | { base64: string }>}
 */
export async function savedContent(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  try {
    return { text: new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes) };
  } catch {
    return { base64: toBase64(bytes) };
  }
}

/**
 * JSON that can stand within a script element.
 *
 * @param {string} json
 */
export function forScript(json) {
  return json.replaceAll("<", "\\u003c");
}

/**
 * @param {Blob} one
 * @param {Blob} other
 */
export async function areAlike(one, other) {
  // In parts, so that a large file neither fills the memory nor holds up the page.
  const PART = 1 << 20;
  if (one.size !== other.size) return false;
  for (let start = 0; start < one.size; start += PART) {
    const read = async (/** @type {Blob} */ blob) => new Uint8Array(await blob.slice(start, start + PART).arrayBuffer());
    const [left, right] = await Promise.all([read(one), read(other)]);
    for (let idx = 0; idx < left.length; idx++) if (left[idx] !== right[idx]) return false;
  }
  return true;
}

/**
 * Tells texts apart (FNV-1a). The browser's own digests are not offered on every page.
 *
 * @param {string} text
 */
export function fingerprint(text) {
  let hash = 0x811c9dc5;
  for (let idx = 0; idx < text.length; idx++) hash = Math.imul(hash ^ text.charCodeAt(idx), 0x01000193);
  return `${text.length}-${hash >>> 0}`;
}
