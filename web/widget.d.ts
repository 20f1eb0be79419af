// The typings of widget.js, which defines <tiercast-notebook> when it is imported.

import type { Results, RunError } from "./tiercast.js";

declare global {
  interface HTMLElementTagNameMap {
    /** Its attributes are `src`, `data`, `files`, `cells`, `controls` and `theme`, and it carries `data-state`. */
    "tiercast-notebook": HTMLElement;
  }

  interface GlobalEventHandlersEventMap {
    /** After each run, with the results of the cells on show. */
    "tiercast-results": CustomEvent<Results>;
    "tiercast-problem": CustomEvent<RunError>;
  }
}
