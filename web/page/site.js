// Tiercast's files as a static host serves them.

import { ENGINE, GALLERY } from "tiercast-build";

import { errorOf } from "../engine/collect.js";
import { download, programsIn } from "../engine/connect.js";
import { storedWeights } from "./weights-shelf.js";

/** The scripts that import this are built into page/BUILD/. */
const root = new URL("../../", import.meta.url);

/** @type {import("./host.js").Site & { root: URL }} */
export const site = {
  root,
  gallery: GALLERY,
  programs: { ...programsIn(new URL(ENGINE, root)), weights: storedWeights },
  app: () => download(new URL("app.wasm", import.meta.url)),
  read: (path) => fetched(new URL(path, root)),
};

/** @param {URL} url */
export async function fetched(url) {
  const response = await fetch(url).catch(() => undefined);
  if (response?.ok) return response.blob();
  const message = `${nameOf(url)} could not be opened${response ? ` (status ${response.status})` : ""}.`;
  throw errorOf({ message, hint: "Check the connection and the address, and try again." });
}

/** @param {URL} url */
export function nameOf(url) {
  return decodeURIComponent(url.pathname.split("/").at(-1) ?? "");
}
