// Sends calls to the WebAssembly module in a worker. A worker that crashes, or that is busy with what nobody wants
// any more, is replaced by a new one, which is given the files again.
import { Crash, decode, encodeTail } from "./message.js";

/** @import { Call, Reply, Transport } from "./message.js" */

/** How long an aborted call may go on. Most end sooner than a new worker would be ready. */
const PATIENCE_MS = 1500;

/** @returns {Promise<Transport>} */
export async function open() {
  const module = await compile();
  keepForOffline();
  return new Supervisor(module);
}

async function compile() {
  const response = await fetch(new URL("pixferry.wasm", import.meta.url)).catch(() => null);
  if (!response?.ok) throw new Error("pixferry could not be loaded. Check the connection, and reload the page.");
  // Compiling from the stream would need a media type that not every host sends.
  return WebAssembly.compile(await response.arrayBuffer()).catch((cause) => {
    throw new Error("This browser cannot run pixferry, which needs WebAssembly with SIMD.", { cause });
  });
}

function keepForOffline() {
  // There is none over plain HTTP or in some private windows, and the page works without.
  navigator.serviceWorker?.register(new URL("../service-worker.js", import.meta.url)).catch((error) => {
    console.warn("The page will not work offline.", error);
  });
}

/** @implements {Transport} */
class Supervisor {
  lanes = 1;
  #module;
  /** @type {Worker | null} */
  #worker = null;
  /**
   * By key, the calls that added the files.
   * @type {Map<string, Call>}
   */
  #added = new Map();

  /** @param {WebAssembly.Module} module */
  constructor(module) {
    this.#module = module;
  }

  /** @param {Call} call */
  async send(call) {
    if (call.name === "clear") {
      // A module's memory never shrinks.
      this.#added.clear();
      this.#stop();
    }
    const worker = this.#worker ?? (await this.#start());
    call.signal?.throwIfAborted();
    const reply = await this.#exchange(worker, call);
    if (call.name === "add") this.#added.set(reply.value, call);
    return reply;
  }

  async #start() {
    const worker = new Worker(new URL("in-worker.js", import.meta.url), { type: "module" });
    this.#worker = worker;
    worker.postMessage({ module: this.#module });
    for (const call of this.#added.values()) await this.#exchange(worker, call);
    return worker;
  }

  #stop() {
    this.#worker?.terminate();
    this.#worker = null;
  }

  /**
   * @param {Worker} worker
   * @param {Call} call
   * @returns {Promise<Reply>}
   */
  async #exchange(worker, call) {
    const done = new AbortController();
    const whileRunning = { signal: done.signal };
    let timer = 0;
    /** @type {Promise<ArrayBuffer>} */
    const reply = new Promise((resolve, reject) => {
      worker.addEventListener("message", ({ data }) => (data.reply ? resolve(data.reply) : reject(new Crash(data.crash))), whileRunning);
      worker.addEventListener("error", ({ message }) => reject(new Crash(message ?? "the worker did not start")), whileRunning);
      call.signal?.addEventListener("abort", () => (timer = setTimeout(reject, PATIENCE_MS, call.signal?.reason)), whileRunning);
      worker.postMessage({ bytes: call.bytes, tail: encodeTail(call) });
    });
    const buffer = await reply
      .catch((error) => {
        this.#stop();
        throw error;
      })
      .finally(() => {
        done.abort();
        clearTimeout(timer);
      });
    return decode(buffer);
  }
}
