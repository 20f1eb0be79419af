// Defines <tiercast-notebook>. It fetches nothing more until one of them is about to come into view.

import { PAGE } from "tiercast-build";

class TiercastNotebook extends HTMLElement {
  static observedAttributes = ["src", "data", "files", "cells", "controls"];

  #root = this.attachShadow({ mode: "open" });
  /** @type {AbortController | undefined} */
  #life;

  connectedCallback() {
    this.#life = new AbortController();
    const { signal } = this.#life;
    // It holds about the room of a chart, so that the text below does not jump far.
    const waiting = Object.assign(document.createElement("p"), { textContent: "Loading a forecast…" });
    waiting.style.minHeight = "360px";
    this.#root.replaceChildren(waiting);
    this.dataset.state = "empty";
    const observer = new IntersectionObserver(
      (entries) => {
        if (!entries.some((entry) => entry.isIntersecting)) return;
        observer.disconnect();
        this.#load(waiting, signal);
      },
      { rootMargin: "200px" },
    );
    observer.observe(waiting);
    signal.addEventListener("abort", () => observer.disconnect());
  }

  disconnectedCallback() {
    this.#life?.abort();
    this.#life = undefined;
  }

  attributeChangedCallback() {
    if (!this.#life) return;
    this.disconnectedCallback();
    this.connectedCallback();
  }

  /**
   * @param {HTMLElement} waiting
   * @param {AbortSignal} signal
   */
  async #load(waiting, signal) {
    this.dataset.state = "working";
    try {
      /** @type {typeof import("./page/widget.js")} */
      const { show } = await import(new URL(`${PAGE}widget.js`, import.meta.url).href);
      if (!signal.aborted) await show(this, this.#root, signal);
    } catch {
      waiting.textContent = "The forecast could not be loaded. Check the connection, and reload the page.";
      this.dataset.state = "problem";
    }
  }
}

if (!customElements.get("tiercast-notebook")) customElements.define("tiercast-notebook", TiercastNotebook);
