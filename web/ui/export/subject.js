// What Convert and Sheet have in common: the files that they work on, and the choice of frames and scale.
import { field, option } from "../controls.js";
import { el, fill } from "../dom.js";
import { amount, dotted, nameOf } from "../words.js";

/** @import { Options, Outline, Source } from "../../backend/interface.js" */
/** @import { Place } from "../address.js" */
/** @import { Catalog } from "../catalog.js" */

/** With more files than this, the work waits for the user to start it. */
const MOST_UNASKED = 30;

export class Subject {
  /** @type {Source[]} */
  sources = [];
  /** Only a lone file has one. @type {Outline | null} */
  outline = null;
  facts = el("span.facts");
  #catalog;
  #place;
  #frames = el("select");
  #scale = el("select", {}, [1, 2, 3, 4, 6, 8, 16].map((factor) => option(factor, `${factor}×`)));
  /** What each choice of frames stands for. @type {Map<string, Options>} */
  #ranges = new Map();
  #unwatch;
  fields = [field("Frames", this.#frames), field("Scale", this.#scale)];

  /** @param {Catalog} catalog @param {Place} place @param {() => void} changed Called when a lone file is saved again. */
  constructor(catalog, place, changed) {
    this.#catalog = catalog;
    this.#place = place;
    this.title = nameOf(place.file ?? place.folder ?? "") || "All files";
    this.#unwatch = place.file ? catalog.backend.watch(place.file, changed) : undefined;
  }

  get isLarge() {
    return this.sources.length > MOST_UNASKED;
  }

  get isData() {
    return this.outline?.frames === 0;
  }

  /** @returns {Options} */
  get options() {
    return { ...this.#ranges.get(this.#frames.value), ...(this.#scale.value !== "1" && { scale: Number(this.#scale.value) }) };
  }

  /** @param {string} apart What it means here to split the tags. @param {AbortSignal} signal */
  async load(apart, signal) {
    const { file, q } = this.#place;
    const sources = await this.#catalog.sources(this.#place, signal);
    const outline = file ? await this.#catalog.backend.outline(sources[0], signal) : null;
    signal.throwIfAborted();
    if (sources.length === 0) throw new Error("No file matches.");
    [this.sources, this.outline] = [sources, outline];
    const { show = [], hide = [] } = sources[0];
    this.facts.textContent = outline
      ? dotted(outline.title, outline.frames > 0 && amount(outline.frames, "frame"), show.length + hide.length > 0 && `${amount(show.length + hide.length, "layer")} switched`)
      : dotted(amount(sources.length, "file"), q && `matching “${q}”`);

    const { tag, frame = 0 } = file ? this.#catalog.choices(file) : {};
    const tags = outline?.tags.filter(({ name }) => name) ?? [];
    /** @type {Map<string, Options>} */
    const ranges = new Map([["All", {}]]);
    for (const { name } of tags) ranges.set(`Tag: ${name}`, { tag: name });
    if (!outline || tags.length > 1) ranges.set(apart, { "split-tags": true });
    if (!outline || outline.frames > 1) ranges.set(`Frame ${frame}`, { frame });
    const wanted = this.#frames.value || (tag && `Tag: ${tag}`) || "All";
    this.#ranges = ranges;
    fill(this.#frames, [...ranges.keys()].map((title) => option(title, title)));
    this.#frames.value = ranges.has(wanted) ? wanted : "All";
    this.fields[0].hidden = ranges.size === 1;
    this.fields[1].hidden = this.isData;
  }

  close() {
    this.#unwatch?.();
  }
}
