// Files on their way in: dropped, picked, or the example.
import { callout } from "../controls.js";
import { el, fill, icon, iconButton } from "../dom.js";
import { messageOf } from "../latest.js";
import { amount } from "../words.js";

/** @import { Added, Backend, Dropped, Skipped } from "../../backend/interface.js" */

/** Skipped files that are named one by one. */
const MOST_NAMED = 100;

export class Intake {
  #backend;
  #changed;
  #files = this.#input("pick-files");
  #folder = this.#input("pick-folder");
  #veil = el("div.veil", { hidden: true }, el("p", {}, icon("download"), "Drop to open"));
  #toast = el("div.toast", { role: "status" });
  elements = [this.#veil, this.#toast];

  /** @param {Backend} backend @param {(keys: string[]) => Promise<void>} changed Told of the files that are new. */
  constructor(backend, changed) {
    this.#backend = backend;
    this.#changed = changed;
    document.ondragenter = document.ondragover = (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      this.#veil.hidden = false;
    };
    // A pointer moves only once the drag is over, however it ended.
    this.#veil.ondragleave = this.#veil.onpointermove = () => (this.#veil.hidden = true);
    addEventListener("drop", (event) => {
      this.#veil.hidden = true;
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      const dropped = droppedFiles(event.dataTransfer);
      this.#take(async () => {
        const { files, unread } = await dropped;
        const { keys, skipped } = await backend.add(files);
        return { keys, skipped: [...unread, ...skipped] };
      });
    });
  }

  pickFiles() {
    this.#files.click();
  }

  pickFolder() {
    this.#folder.click();
  }

  addExample() {
    this.#take(() => this.#backend.addExample());
  }

  clear() {
    this.#take(() => this.#backend.clear().then(() => ({ keys: [], skipped: [] })));
  }

  /** @param {string} id */
  #input(id) {
    const input = /** @type {HTMLInputElement} */ (document.getElementById(id));
    input.onchange = () => {
      const files = Array.from(input.files ?? [], (file) => ({ path: file.webkitRelativePath || file.name, file }));
      // Otherwise, picking the same file after saving it again would be no change.
      input.value = "";
      if (files.length > 0) this.#take(() => this.#backend.add(files));
    };
    return input;
  }

  /** @param {() => Promise<Added>} add */
  async #take(add) {
    fill(this.#toast, el("p.working", {}, "Opening…"));
    const close = iconButton("close", "Dismiss", () => fill(this.#toast));
    try {
      const { keys, skipped } = await add();
      await this.#changed(keys);
      if (skipped.length === 0) return fill(this.#toast);
      const named = skipped.slice(0, MOST_NAMED).map(({ key, reason }) => el("li", {}, reason.includes(key) ? reason : `${key}: ${reason}`));
      const rest = skipped.length > MOST_NAMED && el("li", {}, `And ${skipped.length - MOST_NAMED} more.`);
      fill(this.#toast, callout("caution", `${amount(skipped.length, "file was", "files were")} not opened`, el("ul", { tabIndex: 0 }, named, rest)), close);
    } catch (error) {
      fill(this.#toast, callout("bad", "Nothing was opened", el("p", {}, messageOf(error))), close);
    }
  }
}

/** The files of a drop, with those in its folders. @param {DataTransfer} transfer */
async function droppedFiles(transfer) {
  /** @type {{files: Dropped[], unread: Skipped[]}} */
  const found = { files: [], unread: [] };

  /** @param {FileSystemEntry} entry */
  async function walk(entry) {
    const path = entry.fullPath.replace(/^\//, "");
    try {
      if (entry.isFile) {
        const file = await new Promise((resolve, reject) => /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject));
        found.files.push({ path, file });
        return;
      }
      const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
      for (;;) {
        /** @type {FileSystemEntry[]} */
        const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
        if (batch.length === 0) return;
        // Hidden folders such as .git hold no art, and can be vast.
        await Promise.all(batch.filter(({ name }) => !name.startsWith(".")).map(walk));
      }
    } catch (error) {
      found.unread.push({ key: path, reason: messageOf(error) });
    }
  }

  // The items are gone after the first wait.
  await Promise.all(Array.from(transfer.items, (item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    if (!entry?.isDirectory && file) found.files.push({ path: file.name, file });
    else if (entry) return walk(entry);
    return undefined;
  }));
  return found;
}
