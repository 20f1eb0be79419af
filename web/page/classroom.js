// The classroom file, which holds all of Tiercast's files, gzipped, in its own script elements.

import { GALLERY } from "tiercast-build";

import { errorOf } from "../engine/collect.js";
import { fromBase64 } from "./bytes.js";
import { startPage } from "./page.js";
import { storedWeights } from "./weights-shelf.js";

/** The elements that are this file, before the page adds its own. */
const parts = [...document.head.children];

/** @param {string} path */
async function read(path) {
  if (path === "tiercast.html") {
    const head = parts.map((part) => part.outerHTML).join("\n");
    return new Blob([`<!doctype html>\n<html lang="en"><head>\n${head}\n</head><body></body></html>\n`]);
  }
  const coded = parts.find((part) => part.getAttribute("data-path") === path)?.textContent;
  if (!coded) throw errorOf({ message: `This file lacks ${path}.`, hint: "Open the notebook on the site that it came from." });
  return new Response(new Blob([fromBase64(coded)]).stream().pipeThrough(new DecompressionStream("gzip"))).blob();
}

/** @type {Map<string, Promise<WebAssembly.Module>>} */
const modules = new Map();

/** @param {string} build */
function module(build) {
  const compiled = modules.get(build) ?? read(`${build}.wasm`).then((blob) => blob.arrayBuffer()).then(WebAssembly.compile);
  modules.set(build, compiled);
  return compiled;
}

/** @param {string} build */
async function scriptOf(build) {
  return URL.createObjectURL(new Blob([await read(`${build}.js`)], { type: "text/javascript" }));
}

/** @type {Record<string, string>} */
const scripts = { plain: await scriptOf("plain"), exporter: await scriptOf("exporter"), weights: await scriptOf("weights") };

startPage(
  {
    programs: {
      module,
      worker: async (build, name) => new Worker(scripts[build], { name }),
      holidays: () => read("holidays.bin").then((blob) => blob.arrayBuffer()),
      weights: storedWeights,
      whyOneThread: "This offline copy runs on one thread.",
    },
    app: () => module("app"),
    read,
    gallery: GALLERY.filter((card) => card.group !== "benchmark"),
  },
  { own: document.getElementById("notebook")?.textContent ?? undefined },
);
