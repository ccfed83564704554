// What the page uses of the WebAssembly module. `packaging/build web` generates `glue.js`.

export function instantiate(module: WebAssembly.Module): { viewer(message: Uint8Array): Uint8Array<ArrayBuffer> };
