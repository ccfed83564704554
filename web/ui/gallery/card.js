// One file in the gallery. It asks for its picture only while it is in sight.
import { address } from "../address.js";
import { el, fill, icon } from "../dom.js";
import { Latest } from "../latest.js";
import { amount, dimensions, dotted, fileSize } from "../words.js";

/** @import { Catalog, Entry } from "../catalog.js" */

/** The side of the square that a thumbnail fits in, in CSS pixels. */
const THUMBNAIL_ROOM = 136;
const MOST_ZOOM = 16;

export class Card {
  #catalog;
  #loading = new Latest();
  #thumbnail = el("div.thumbnail");
  #match = el("span.match", { hidden: true });
  #holds = el("span.facts");
  #kind = el("span.facts");

  /** @param {Catalog} catalog @param {Entry} entry */
  constructor(catalog, entry) {
    this.#catalog = catalog;
    this.entry = entry;
    const { key, name } = entry.file;
    // A long name breaks where its words do.
    const pieces = name.split(/(?<=[_-])|(?=\.[^.]*$)/).flatMap((piece) => [piece, el("wbr")]);
    this.element = el("a.card", { href: address("view", { file: key }), title: key },
      this.#thumbnail, el("span.card-name", {}, pieces), this.#holds, this.#kind, this.#match);
    this.describe();
  }

  describe() {
    const { file, summary } = this.entry;
    this.element.dataset.state = summary?.state ?? "unread";
    if (summary?.state === "damaged") {
      this.element.title = summary.error;
      this.#holds.textContent = "Cannot be opened";
      fill(this.#thumbnail, icon("warning"), "Damaged");
    } else if (summary?.state === "data") {
      this.#holds.textContent = summary.holds;
      fill(this.#thumbnail, icon("data"), "Data, no picture");
    } else if (summary) {
      this.#holds.textContent = dotted(dimensions(summary), amount(summary.frames, "frame"));
    }
    this.#kind.textContent = dotted(summary?.state !== "damaged" && summary?.title, fileSize(file.bytes));
  }

  /** Shows the tag that a search found. @param {string[]} words */
  explain(words) {
    const { summary } = this.entry;
    const tag = summary?.state === "picture" && summary.tags.find((name) => words.some((word) => name.toLowerCase().includes(word)));
    if (tag || !this.#match.hidden) Object.assign(this.#match, { hidden: !tag, textContent: tag ? `Tag: ${tag}` : "" });
  }

  /** @param {() => void} learnt Called once more is known of the file. */
  enter(learnt) {
    const { entry } = this;
    if (this.#thumbnail.hasChildNodes()) return;
    const tell = () => {
      this.describe();
      learnt();
    };
    this.#loading.run(async (signal) => {
      await this.#catalog.summary(entry);
      signal.throwIfAborted();
      tell();
      if (entry.summary?.state !== "picture") return;
      entry.thumbnail ??= URL.createObjectURL(await this.#catalog.backend.thumbnail(entry.file.key, signal));
      const image = el("img", { alt: "", draggable: false, src: entry.thumbnail });
      image.onload = () => {
        const fit = THUMBNAIL_ROOM / Math.max(image.naturalWidth, image.naturalHeight);
        const zoom = fit < 1 ? fit : Math.min(Math.floor(fit), MOST_ZOOM);
        [image.width, image.height] = [Math.max(1, image.naturalWidth * zoom), Math.max(1, image.naturalHeight * zoom)];
        image.classList.toggle("reduced", fit < 1);
        fill(this.#thumbnail, image);
      };
    }, (error) => {
      entry.summary = { state: "damaged", error };
      tell();
    });
  }

  leave() {
    this.#loading.cancel();
  }
}
