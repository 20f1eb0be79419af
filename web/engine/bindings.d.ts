// What wasm-bindgen generates from crates/worker. The build points this name at the real file.
declare module "tiercast-bindings" {
  export class Engine {
    static start(): Engine;
    handle(request: unknown): object[];
    runJson(run: number, json: string): object[];
    step(): object[];
    isBusy(): boolean;
  }
  export function initSync(options: { module: WebAssembly.Module; memory?: WebAssembly.Memory }): void;
  export function initThreadPool(threads: number): Promise<void>;
  export function wbg_rayon_start_worker(receiver: number): void;
}
