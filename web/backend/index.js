// The back end, as interface.d.ts describes it. The crate pixferry-viewer answers, in the command's server or in a worker.
import { Queue } from "./queue.js";
import { Crash } from "./message.js";

/** @import { Added, Backend, Conversion, Converted, Dropped, FileEntry, Offer, Options, Progress, Sheet, Skipped, Source, Target } from "./interface.js" */

const EXAMPLE = "ferry.px";
const WATCH_INTERVAL_MS = 300;

/** @returns {Promise<Backend>} */
export async function connect() {
  // `packaging/build web` adds this mark.
  const isStatic = document.querySelector('meta[name="pixferry-static"]') !== null;
  const { open } = await (isStatic ? import("./worker.js") : import("./server.js"));
  return new Client(isStatic ? "worker" : "server", new Queue(await open()));
}

/** @implements {Backend} */
class Client {
  #queue;
  /** Fires `change` when files are added or forgotten. */
  #events = new EventTarget();

  /**
   * @param {Backend["kind"]} kind
   * @param {Queue} queue
   */
  constructor(kind, queue) {
    this.kind = kind;
    this.#queue = queue;
  }

  /**
   * @param {string} name
   * @param {object} request
   * @param {AbortSignal} [signal]
   */
  async #ask(name, request = {}, signal) {
    return (await this.#queue.send({ name, request, signal })).value;
  }

  /** @returns {Promise<FileEntry[]>} */
  files() {
    return this.#ask("files");
  }

  /**
   * @param {Dropped[]} files
   * @returns {Promise<Added>}
   */
  async add(files) {
    /** @type {(string | null)[]} */
    const refusals = await this.#ask("admit", { files: files.map(({ path, file }) => [path, file.size]) });
    /** @type {Skipped[]} */
    const skipped = [];
    const taken = new Set();
    for (const [index, { path, file }] of files.entries()) {
      try {
        if (refusals[index]) throw new Error(refusals[index]);
        const modified = file instanceof File ? Math.max(0, Math.round(file.lastModified)) : null;
        // A picked file can no longer be read once it has changed on the disk, and a new worker needs it again.
        const bytes = new Blob([await file.arrayBuffer()]);
        taken.add((await this.#queue.send({ name: "add", request: { path, modified }, bytes })).value);
      } catch (error) {
        skipped.push({ key: path, reason: messageOf(error) });
      }
    }
    this.#events.dispatchEvent(new Event("change"));
    return { keys: (await this.files()).map(({ key }) => key).filter((key) => taken.has(key)), skipped };
  }

  async addExample() {
    const response = await fetch(new URL(EXAMPLE, import.meta.url)).catch(() => null);
    if (!response?.ok) throw new Error("The example could not be loaded.");
    return this.add([{ path: EXAMPLE, file: await response.blob() }]);
  }

  async clear() {
    await this.#ask("clear");
    this.#events.dispatchEvent(new Event("change"));
  }

  /** @type {Backend["watch"]} */
  watch(key, changed, failed) {
    const stop = new AbortController();
    const { signal } = stop;
    /** @type {string | undefined} */
    let seen;
    let isFailing = false;
    const look = async () => {
      try {
        const revision = await this.#ask("revision", { key }, signal);
        const hasChanged = isFailing || (seen !== undefined && seen !== revision);
        [seen, isFailing] = [revision, false];
        if (hasChanged && !signal.aborted) changed();
      } catch (error) {
        if (!isFailing && !signal.aborted) failed?.(new Error(messageOf(error)));
        isFailing = true;
      }
    };
    // Asking holds no connection open, of which a browser allows only six to one server.
    const poll = async () => {
      await look();
      if (this.kind === "server" && !signal.aborted) setTimeout(poll, WATCH_INTERVAL_MS);
    };
    this.#events.addEventListener("change", look, { signal });
    void poll();
    return () => stop.abort();
  }

  /** @type {Backend["summary"]} */
  async summary(key, signal) {
    try {
      return (await this.#queue.send({ name: "summary", request: { key }, signal, priority: "last" })).value;
    } catch (error) {
      if (error instanceof Crash) return { state: "damaged", error: `${key}: ${error.message}` };
      throw error;
    }
  }

  /** @type {Backend["thumbnail"]} */
  async thumbnail(key, signal) {
    const { bytes } = await this.#queue.send({ name: "thumbnail", request: { key }, signal, priority: "later" });
    return new Blob([bytes], { type: "image/png" });
  }

  /** @type {Backend["outline"]} */
  outline(source, signal) {
    return this.#ask("outline", source, signal);
  }

  /**
   * Raw RGBA, because a browser would premultiply a PNG and then report wrong colours under the pointer.
   * @type {Backend["frame"]}
   */
  async frame(source, frame, signal) {
    const { value, bytes } = await this.#queue.send({ name: "frame", request: { source, frame }, signal });
    return new ImageData(new Uint8ClampedArray(bytes.buffer, 0, bytes.length), value.width, value.height);
  }

  /** @type {Backend["targets"]} */
  async targets(sources, signal) {
    const asked = await Promise.allSettled(sources.map((source) => this.#ask("targets", { source }, signal)));
    signal?.throwIfAborted();
    /** @type {{target: Target, suits: boolean}[][]} */
    const lists = asked.flatMap((result) => (result.status === "fulfilled" ? [result.value] : []));
    if (lists.length === 0 && asked[0]?.status === "rejected") throw asked[0].reason;
    return (lists[0] ?? []).filter((_, index) => lists.some((list) => list[index].suits)).map(({ target }) => target);
  }

  /**
   * @param {Source[]} sources
   * @param {Options} options
   * @param {Progress} progress
   * @returns {Promise<Conversion>}
   */
  async convert(sources, options, { signal, onProgress } = {}) {
    const { jobs, command, caveat } = await this.#ask("batch", { sources, options }, signal);
    /** @type {Conversion["files"]} */
    const files = [];
    const done = [];
    for (const [index, job] of jobs.entries()) {
      try {
        const report = await this.#ask("convert", job, signal);
        files.push({ ...report, preview: /** @type {Converted["preview"]} */ ((own) => this.#ask("preview", job, own)) });
        done.push(job);
      } catch (error) {
        signal?.throwIfAborted();
        files.push({ key: sources[index].key, error: messageOf(error) });
      }
      onProgress?.(index + 1, jobs.length);
    }
    return { files, command, caveat, download: this.#download("download-converted", { jobs: done }) };
  }

  /** @type {Backend["sheetChoices"]} */
  sheetChoices() {
    return this.#ask("sheet-choices");
  }

  /**
   * @param {Source[]} sources
   * @param {Options} options
   * @param {AbortSignal} [signal]
   * @returns {Promise<Sheet>}
   */
  async sheet(sources, options, signal) {
    try {
      const sheet = await this.#ask("sheet", { sources, options }, signal);
      return { ...sheet, download: this.#download("download-sheet", { sources, options }) };
    } catch (error) {
      const culprits = error instanceof Crash ? await this.#crashing(sources, signal) : [];
      const rest = sources.filter((source) => !culprits.includes(source));
      if (culprits.length === 0 || rest.length === 0) throw error;
      const sheet = await this.sheet(rest, options, signal);
      return { ...sheet, skipped: [...sheet.skipped, ...culprits.map(({ key }) => ({ key, reason: messageOf(error) }))] };
    }
  }

  /**
   * @param {Source[]} sources
   * @param {AbortSignal} [signal]
   */
  async #crashing(sources, signal) {
    const checked = await Promise.allSettled(sources.map((source) => this.#ask("check", source, signal)));
    signal?.throwIfAborted();
    return sources.filter((_, index) => checked[index].status === "rejected" && checked[index].reason instanceof Crash);
  }

  /** @type {Backend["compare"]} */
  compare(before, after, signal) {
    return this.#ask("compare", { before, after }, signal);
  }

  /**
   * @param {string} name
   * @param {object} request
   * @returns {Offer["download"]}
   */
  #download(name, request) {
    return async (signal) => {
      const { value, bytes } = await this.#queue.send({ name, request, signal });
      // Without a type, a browser may guess one, and add its extension to the name.
      return { name: value, blob: new Blob([bytes], { type: "application/octet-stream" }) };
    };
  }
}

/** @param {unknown} error */
function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}
