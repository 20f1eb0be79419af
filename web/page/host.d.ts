// What passes between these scripts and crates/app, whose side is in src/mount.rs and src/browser/host.rs.

import type { Connection, Options, Programs } from "../engine/connect.js";

/** Something to open. Without a notebook, the data is taken as if it were dropped. */
export interface Bundle {
  /** JSON, without its `files`. */
  notebook?: string;
  /** A name for data that has no notebook. */
  title?: string;
  data?: File;
  /** The name of the data that it lacks. */
  dataName?: string;
  further: File[];
  /** Whether a notebook without cells was left so on purpose. */
  isAsLeft?: boolean;
}

/** One way to pass a notebook on. */
export interface Way {
  text: string;
  /** What it needs besides, or why there is no text. */
  note: string;
}

/** The notebook on show. */
export interface Work {
  notebook: string;
  data: File;
  further: File[];
}

/** Something that the first screen offers. */
export interface Card {
  group: "saved" | "own" | "example" | "lesson" | "benchmark";
  title: string;
  about: string;
  credit?: string;
  /** A notebook or a data file of the site. For a saved notebook, its id. */
  path: string;
  /** The name of the file in `examples/` that the credit is for. */
  data?: string;
}

/** Where Tiercast's own files come from: a site, or the classroom file. */
export interface Site {
  programs: Programs;
  app(): Promise<WebAssembly.Module>;
  read(path: string): Promise<Blob>;
  gallery: Card[];
  /** The address that widgets and frames load from, if there is one. */
  root?: URL;
}

/** What the page and a widget both need. */
export interface Host {
  connect(options: Options): Pick<Connection, "send" | "sendFile" | "close">;
  showText(element: HTMLElement, markdown: string): void;
  /** The element gets a `weights` event when its notebook is to name those of `data-to` for those of `data-from`. */
  showWeights(element: HTMLElement, wanted: string[]): void;
  creditOf(file: File): string | undefined;
  /** The address of the manual's folder. The classroom file and widgets have none, and so show no links to it. */
  manual?: string;
  /** `number` changes with each file that is opened or closed. */
  onChange(number: number, notebook: string, data: File | undefined, further: File[]): void;
  onState(state: string): void;
}

/** Its promises reject with an error that has a `hint`. */
export interface PageHost extends Host {
  /** Opens a notebook file with the others as its data and further files. False if there is none. */
  openNotebookAmong(files: File[]): Promise<boolean>;
  /** Whether the notebook on show is saved, or else the user gives it up. */
  mayLeave(): Promise<boolean>;
  openCard(card: Card): void;
  removeCard(card: Card): void;
  makeDocument(isWorkbook: boolean, notebook: string, findings: MessagePort, file: string): Promise<Uint8Array>;
  pack(kind: "whole" | "alone" | "classroom"): Promise<Uint8Array>;
  /** The link, the widget and the frame. */
  share(withData: boolean): Promise<Way[]>;
  canKeepOnDisk: boolean;
  /** Asks for a file, and writes the notebook to it after every change. */
  keepOnDisk(): void;
  copy(button: HTMLElement, text: string): void;
}

/** A notebook on show. */
export interface Mounted {
  /** False if it was refused, and so replaced nothing. */
  open(bundle: Bundle): boolean;
  refuse(error: unknown): void;
  remark(sentence: string): void;
  setBusy(isBusy: boolean): void;
  setKeeping(words: string): void;
  setCards(cards: Card[]): void;
  free(): void;
}
