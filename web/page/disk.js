// Keeps the notebook on show in a file on the device too, where the browser allows that.

import { packAsFile, titleOf } from "./notebook-file.js";

/** @import { Work } from "./host.js" */

/** The whole file is written each time, so a spell of typing is waited out. */
const PAUSE_MS = 500;

/** @type {((options: object) => Promise<FileSystemFileHandle>) | undefined} Only Chromium has it. */
const pickFile = Reflect.get(window, "showSaveFilePicker")?.bind(window);

export const CAN_KEEP_ON_DISK = pickFile !== undefined;

export class DiskCopy {
  /** @type {Work | undefined} */
  #waiting;
  /** @type {number | undefined} When the file was last written from here. */
  #modified;
  #writes = Promise.resolve();
  isBehind = false;

  /**
   * Gives nothing if the user cancels.
   *
   * @param {Work} work
   * @param {(reason?: string) => void} onWritten With a reason, it has failed and writes no more.
   */
  static async choose(work, onWritten) {
    const suggestedName = `${titleOf(work).replace(/[\\/:*?"<>|]/g, "-")}.tiercast`;
    const types = [{ description: "Tiercast notebook", accept: { "application/json": [".tiercast"] } }];
    try {
      const handle = await pickFile?.({ id: "notebook", suggestedName, types });
      return handle && new DiskCopy(handle, onWritten);
    } catch (error) {
      if (error instanceof DOMException && error.name === "AbortError") return undefined;
      throw error;
    }
  }

  /**
   * @param {FileSystemFileHandle} handle
   * @param {(reason?: string) => void} onWritten
   */
  constructor(handle, onWritten) {
    this.handle = handle;
    this.onWritten = onWritten;
  }

  /** @param {Work} work */
  keep(work) {
    [this.#waiting, this.isBehind] = [work, true];
    setTimeout(() => this.#waiting === work && this.flush(), PAUSE_MS);
  }

  flush() {
    return (this.#writes = this.#writes.then(() => this.#write()));
  }

  async #write() {
    const work = this.#waiting;
    this.#waiting = undefined;
    if (!work) return;
    try {
      const modified = async () => (await this.handle.getFile()).lastModified;
      if (this.#modified !== undefined && this.#modified !== (await modified())) throw new Error("Something else has changed it.");
      const [bytes, stream] = [await packAsFile(work, true), await this.handle.createWritable()];
      await stream.write(bytes);
      await stream.close();
      this.#modified = await modified();
      this.isBehind = this.#waiting !== undefined;
      this.onWritten();
    } catch (error) {
      this.#waiting = undefined;
      this.onWritten(error instanceof Error ? error.message : String(error));
    }
  }
}
