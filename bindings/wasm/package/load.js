// Finds and compiles the WebAssembly module.

/** @import { ModuleSource } from "./index.js" */

/**
 * @param {ModuleSource} [source]
 * @returns {Promise<WebAssembly.Module>}
 */
export async function compile(source) {
  // Bundlers know this very form, and copy the file that it names.
  const found = await (source ?? new URL("./pixferry.wasm", import.meta.url));
  if (found instanceof WebAssembly.Module) return found;
  if (typeof found === "string" || found instanceof URL) {
    // An import of node:fs would trouble bundlers.
    const fs = globalThis.process?.getBuiltinModule?.("node:fs/promises");
    const isFile = fs && String(found).startsWith("file:");
    return isFile ? WebAssembly.compile(await fs.readFile(new URL(found))) : fromResponse(await fetch(found));
  }
  return "ok" in found ? fromResponse(found) : WebAssembly.compile(found);
}

/** @param {Response} response */
async function fromResponse(response) {
  const type = response.headers.get("content-type");
  // Some servers answer any address with their first page.
  if (!response.ok || type?.startsWith("text/html")) {
    throw new Error(`pixferry.wasm is not at ${response.url} (status ${response.status}); give its address to init()`);
  }
  return type === "application/wasm" ? WebAssembly.compileStreaming(response) : WebAssembly.compile(await response.arrayBuffer());
}
