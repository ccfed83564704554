// The files, and what the page has learnt about them. It outlives the screens.
import { messageOf } from "./latest.js";

/** @import { Backend, FileEntry, Source, Summary } from "../backend/interface.js" */
/** @import { Place } from "./address.js" */
/** @typedef {{file: FileEntry, summary?: Summary, asked?: Promise<Summary>, thumbnail?: string}} Entry */
/**
 * What the user set while viewing a file, which Convert and Sheet start from.
 * @typedef {object} Choices
 * @property {Map<string, (string | number | boolean)[]>} options How the file is opened, each option with a list of values.
 * @property {Map<number, boolean>} switches Layers that were switched, by id.
 * @property {string} [layers] The layers that those ids stand for.
 * @property {string} [tag]
 * @property {number} frame
 */

const LIST_OPTIONS = new Set(["attribute-off", "colorize"]);
/** Few, so that the summary of a card that comes into sight does not queue behind hundreds. */
const SUMMARIES_AT_ONCE = 4;

export class Catalog {
  /** @type {Map<string, Entry>} */
  #entries = new Map();
  /** @type {Map<string, Choices>} */
  #choices = new Map();

  /** @param {Backend} backend */
  constructor(backend) {
    this.backend = backend;
  }

  get entries() {
    return [...this.#entries.values()];
  }

  /** @param {string} key */
  get(key) {
    return this.#entries.get(key);
  }

  /** Lists the files again. `afresh` also forgets what is known of unchanged ones, whose textures may have come since. */
  async refresh(afresh = false) {
    const files = await this.backend.files();
    const known = this.#entries;
    this.#entries = new Map(files.map((file) => {
      const old = known.get(file.key);
      return [file.key, !afresh && old?.file.bytes === file.bytes && old.file.modified === file.modified ? old : { file }];
    }));
    for (const [key, entry] of known) {
      if (entry.thumbnail && this.#entries.get(key) !== entry) URL.revokeObjectURL(entry.thumbnail);
      if (!this.#entries.has(key)) this.#choices.delete(key);
    }
  }

  /** @param {Entry} entry */
  summary(entry) {
    return (entry.asked ??= this.backend.summary(entry.file.key)
      .catch((error) => /** @type {Summary} */ ({ state: "damaged", error: messageOf(error) }))
      .then((summary) => (entry.summary = summary)));
  }

  /** @param {Entry[]} entries @param {AbortSignal} signal @param {(entry: Entry) => void} [learnt] */
  async summarize(entries, signal, learnt) {
    const queue = entries.filter((entry) => !entry.summary).values();
    await Promise.all(Array.from({ length: SUMMARIES_AT_ONCE }, async () => {
      for (const entry of queue) {
        await this.summary(entry);
        signal.throwIfAborted();
        learnt?.(entry);
      }
    }));
  }

  /** The files in and below a folder whose path, format or tags hold every word of the search, as far as these are known. @param {Place} place */
  find({ folder, q = "" }) {
    const words = wordsOf(q);
    return this.entries.filter(({ file, summary }) => {
      if (folder && !`${file.folder}/`.startsWith(`${folder}/`)) return false;
      if (words.length === 0) return true;
      const about = summary?.state === "damaged" ? ["damaged"] : [summary?.title, ...(summary?.tags ?? [])];
      const text = [file.key, ...about].join("\n").toLowerCase();
      return words.every((word) => text.includes(word));
    });
  }

  /** What Convert or Sheet works on: one file as it was being viewed, or all that the gallery shows. @param {Place} place @param {AbortSignal} signal */
  async sources(place, signal) {
    if (place.file) return [this.source(place.file)];
    if (place.q) await this.summarize(this.find({ folder: place.folder }), signal);
    return this.find(place).map(({ file }) => /** @type {Source} */ ({ key: file.key }));
  }

  /** @param {string} key */
  choices(key) {
    /** @type {Choices} */
    const choices = this.#choices.get(key) ?? { options: new Map(), switches: new Map(), frame: 0 };
    this.#choices.set(key, choices);
    return choices;
  }

  /** @param {string} key @returns {Source} */
  source(key) {
    const { options, switches } = this.choices(key);
    const set = [...options].filter(([, values]) => values.length > 0);
    const switched = (/** @type {boolean} */ on) => [...switches.keys()].filter((id) => switches.get(id) === on);
    return {
      key,
      open: Object.fromEntries(set.map(([name, values]) => [name, LIST_OPTIONS.has(name) ? values.map(String) : values[0]])),
      show: switched(true),
      hide: switched(false),
    };
  }
}

/** @param {string} search */
export function wordsOf(search) {
  return search.toLowerCase().split(/\s+/).filter(Boolean);
}
