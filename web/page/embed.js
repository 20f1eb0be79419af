// The frame form: one widget, whose notebook and attributes are in the address's fragment.

import { fromLink, linked } from "./link.js";

const given = new URLSearchParams(location.hash.slice(1));
const widget = document.createElement("tiercast-notebook");
for (const name of ["cells", "controls", "theme"]) {
  const value = given.get(name);
  if (value !== null) widget.setAttribute(name, value);
}
if (/^(light|dark)$/.test(given.get("theme") ?? "")) document.documentElement.style.colorScheme = given.get("theme") ?? "";
document.body.style.margin = "0";
addEventListener("hashchange", () => location.reload());

try {
  const text = await fromLink(linked() ?? "");
  widget.append(Object.assign(document.createElement("script"), { type: "application/json", text }));
  document.querySelector("main")?.append(widget);
} catch (error) {
  const { message, hint } = /** @type {import("../tiercast.js").RunError} */ (error);
  document.body.textContent = `${message} ${hint}`;
}
