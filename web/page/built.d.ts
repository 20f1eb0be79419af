// Modules that the build makes. It points these names at the real files.

declare module "tiercast-app" {
  export default function init(options: { module_or_path: Promise<WebAssembly.Module> }): Promise<WebAssembly.Exports>;
  /** Reads a notebook of any known format. It throws an error with a `hint` on a newer or invalid one. */
  export function readNotebook(json: string): string;
  /** Shows the page, or with a list of controls, a widget. */
  export function mount(
    parent: HTMLElement,
    host: import("./host.js").Host,
    cells?: string[],
    controls?: string[],
  ): import("./host.js").Mounted;
}

declare module "tiercast-build" {
  /** The folders of this build, from the top of the site. */
  export const ENGINE: string;
  export const PAGE: string;
  export const GALLERY: import("./host.js").Card[];
}

declare module "tiercast-styles" {
  const styles: string;
  export default styles;
}

declare module "tiercast-offline" {
  export const BUILD: string;
  /** Each file that the page needs, with its hash. */
  export const FILES: Record<string, string>;
  export const HEADERS: Record<string, string>;
}
