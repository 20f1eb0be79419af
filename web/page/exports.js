// Text cells, workbooks and reports, by way of a worker that is fetched when it is first needed.

import { errorOf } from "../engine/collect.js";

/** @import { Programs } from "../engine/connect.js" */

const ELEMENTS = /^(p|br|hr|h[3-6]|em|strong|del|code|pre|blockquote|[uo]l|li|a|table|t(head|body|r|h|d))$/;
const MATHML = "http://www.w3.org/1998/Math/MathML";

/** @param {Programs} programs */
export function exporter(programs) {
  /** @type {Worker | undefined} */
  let writer;
  /** @type {Promise<unknown>} */
  let queue = Promise.resolve();
  /** @type {WeakMap<HTMLElement, string>} */
  const wanted = new WeakMap();

  /**
   * @param {Worker} worker
   * @param {string} job
   * @param {unknown[]} args
   * @returns {Promise<any>}
   */
  function ask(worker, job, args) {
    const hint = "Check the connection and try again. Very large results can be exported as CSV.";
    return new Promise((resolve, reject) => {
      const fail = () => reject(errorOf({ message: "The document could not be made.", hint }));
      const { port1, port2 } = new MessageChannel();
      const ports = args.filter((arg) => arg instanceof MessagePort);
      port1.onmessage = ({ data }) => (data.refusal ? reject(errorOf(data.refusal)) : resolve(data.result));
      worker.onerror = (event) => (event.preventDefault(), fail());
      programs.module("exporter").then((module) => worker.postMessage({ module, job, args }, [port2, ...ports])).catch(fail);
    });
  }

  /**
   * @param {HTMLElement} element
   * @param {string} markdown
   */
  async function write(element, markdown) {
    if (wanted.get(element) !== markdown) return;
    try {
      writer ??= await programs.worker("exporter", "tiercast-text");
      element.replaceChildren(harmless(await ask(writer, "markdown", [markdown])));
    } catch {
      writer?.terminate();
      writer = undefined;
      element.innerText = `${markdown}\n(This text could not be formatted, and is shown as typed.)`;
    }
  }

  return {
    /** @type {(element: HTMLElement, markdown: string) => void} */
    showText(element, markdown) {
      wanted.set(element, markdown);
      queue = queue.then(() => (markdown ? write(element, markdown) : element.replaceChildren()));
    },
    /**
     * Each has a worker of its own, which gives its memory back when it ends.
     *
     * @type {(...args: unknown[]) => Promise<Uint8Array>}
     */
    async makeDocument(...args) {
      const worker = await programs.worker("exporter", "tiercast-export");
      return ask(worker, "makeDocument", args).finally(() => worker.terminate());
    },
  };
}

/**
 * The exporter writes nothing that runs or fetches. This holds even if one of its libraries should slip.
 *
 * @param {string} html
 */
function harmless(html) {
  const template = document.createElement("template");
  // A strict policy forbids styles as attributes, though not as properties.
  template.innerHTML = html.replace(/<m[^>]*>/g, (tag) => tag.replace(' style="', ' data-style="'));
  for (const element of template.content.querySelectorAll("*")) {
    const isMath = element.namespaceURI === MATHML;
    if (!isMath && !(element instanceof HTMLElement && ELEMENTS.test(element.localName))) element.remove();
    for (const { name, value } of [...element.attributes]) {
      const isLink = name === "href" && !isMath && /^(https?:\/\/|mailto:)/.test(value);
      const isKept = isMath ? !/^on|href|src|style|^id$|^class$/.test(name) : isLink || name === "start";
      if (!isKept) element.removeAttribute(name);
      if (isLink) Object.assign(element, { target: "_blank", rel: "noopener noreferrer" });
      if (name === "data-style" && /^[\w\s:;#.%-]*$/.test(value)) /** @type {MathMLElement} */ (element).style.cssText = value;
    }
  }
  return template.content;
}
