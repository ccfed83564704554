// The module's exports, as `../src` defines them. The build generates `glue.js`.

export type Files = Map<string, Uint8Array<ArrayBuffer>>;

export interface Receiver {
  /** `pixels` lies in the module's memory, and is good only until this returns. */
  take(width: number, height: number, pixels: Uint8Array, warnings: string[]): void;
}

/** Options, descriptions and reports are JSON, and so is a failure that is thrown as a string. */
export interface Exports {
  memory: WebAssembly.Memory;
  open(id: number, name: string, names: string[], files: Files, options: string): void;
  close(id: number): void;
  describe(id: number): string;
  draw(id: number, frame: number, options: string, receiver: Receiver): void;
  convert(id: number, output: string, options: string, files: Files): string;
  sheet(ids: Uint32Array, output: string, options: string, files: Files): string;
  diff(before: number, after: number, image: boolean, files: Files): string;
}

/** Each call gives an instance with a memory of its own. */
export function instantiate(module: WebAssembly.Module): Exports;
