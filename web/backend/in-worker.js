// The worker itself. It is sent the compiled module, and then one message at a time.
import { instantiate } from "./glue.js";

/** @type {WebAssembly.Module} */
let module;
/** @type {ReturnType<typeof instantiate> | undefined} */
let instance;

addEventListener("message", async ({ data }) => {
  if (data.module) {
    module = data.module;
    return;
  }
  try {
    instance ??= instantiate(module);
    const message = data.bytes ? new Uint8Array(await new Blob([data.bytes, data.tail]).arrayBuffer()) : data.tail;
    const reply = instance.viewer(message).buffer;
    postMessage({ reply }, { transfer: [reply] });
  } catch (error) {
    // A refusal is a reply. After anything that is thrown, the instance cannot be trusted.
    postMessage({ crash: String(error instanceof Error ? error.message : error) });
  }
});
