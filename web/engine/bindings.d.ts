// What wasm-bindgen generates from crates/worker, or from crates/export-worker.
// The build points this name at the real file.
declare module "tiercast-bindings" {
  export class Engine {
    static start(memory: number): Engine;
    free(): void;
    handle(json: string): object[];
    take(bytes: Uint8Array, name?: string): object[];
    runJson(run: number, json: string): object[];
    step(): object[];
    isBusy(): boolean;
  }
  export function provideHolidays(bytes: Uint8Array): void;
  export function provideWeights(): void;
  export function markdown(text: string): string;
  export function makeDocument(isWorkbook: boolean, notebook: string, findings: unknown, file: string): Uint8Array;
  export function initSync(options: { module: WebAssembly.Module; memory?: WebAssembly.Memory }): WebAssembly.Exports;
  export function initThreadPool(threads: number): Promise<void>;
  export function wbg_rayon_start_worker(receiver: number): void;
}
