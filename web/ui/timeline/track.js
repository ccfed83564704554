// The ruler of frame numbers, to scrub along, and the tags' bands beneath it.
import { el, fill } from "../dom.js";
import { clamp } from "../stage/view.js";
import { runsOf } from "../words.js";

/** @import { Player, Tag } from "./player.js" */

/** In CSS pixels: the width of a letter in a band and of a digit in the ruler, and the least between ticks. */
const [LETTER_ROOM, DIGIT_ROOM, TICK_ROOM] = [7.5, 9, 6];
/** A band gets room for its name and its padding, but for no more letters than this. */
const MOST_LETTERS = 18;
/** The track grows past the screen to make room for names, but no further than this. */
const LONGEST_TRACK = 12000;
/** For tags with no colour of their own. */
const HUES = [175, 30, 265, 340, 210, 95];

export class Track {
  #player;
  #slider = el("input", { type: "range", min: "0", ariaLabel: "Frame" });
  #numbers = el("div.numbers", { ariaHidden: "true" });
  #marks = el("div.marks");
  #span = el("div.span");
  #playhead = el("div.playhead");
  #flag = el("div.flag", { ariaHidden: "true" });
  #ruler = el("div.ruler", {}, this.#span, this.#numbers, this.#marks, this.#playhead, this.#flag, this.#slider);
  #bands = el("div.bands", { role: "group", ariaLabel: "Tags" });
  #strip = el("div.strip", {}, this.#ruler, this.#bands);
  element = el("div.track", {}, this.#strip);
  #resizes = new ResizeObserver(() => this.#measure());
  /** The width of one frame, and of the part of the track that is in sight. */
  #cell = 1;
  #sight = 0;
  #shownTag = NaN;

  /** @param {Player} player */
  constructor(player) {
    this.#player = player;
    // The slider serves keyboards and screen readers. On an iPad it would follow only a finger that starts on its thumb.
    this.#slider.oninput = () => player.seek(this.#slider.valueAsNumber);
    const scrub = (/** @type {PointerEvent} */ event) => {
      const frame = clamp(Math.floor((event.clientX - this.#ruler.getBoundingClientRect().x) / this.#cell), 0, player.animation.frames - 1);
      if (frame !== player.frame || player.isPlaying) player.seek(frame);
    };
    this.#ruler.onpointerdown = (event) => {
      this.#ruler.setPointerCapture(event.pointerId);
      scrub(event);
    };
    this.#ruler.onpointermove = (event) => {
      if (this.#ruler.hasPointerCapture(event.pointerId)) scrub(event);
    };
    this.element.onscroll = () => this.#bands.style.setProperty("--scrolled", `${this.element.scrollLeft}px`);
    this.#resizes.observe(this.element);
  }

  /** Lays out the player's animation anew. */
  load() {
    const { frames, tags } = this.#player.animation;
    const rows = lanes(tags);
    this.#slider.max = `${Math.max(frames - 1, 0)}`;
    this.#bands.hidden = tags.length === 0;
    this.#bands.style.setProperty("--lanes", `${Math.max(0, ...rows) + 1}`);
    fill(this.#bands, tags.map((tag, index) => {
      const band = el("button.band", {
        title: `${tag.name}: frames ${tag.from} to ${tag.to}, ${tag.direction}`,
        style: this.#over(tag.from, tag.to),
        onclick: () => this.#player.playTag(index === this.#player.tagIndex ? -1 : index),
      }, el("span", {}, tag.name || "(no name)"));
      band.style.setProperty("--from", `${tag.from}`);
      band.style.setProperty("--lane", `${rows[index]}`);
      band.style.setProperty("--tint", ownColor(tag) ?? `hsl(${HUES[index % HUES.length]} 65% 52%)`);
      return band;
    }));
    this.#shownTag = NaN;
    this.#measure();
  }

  /** Draws attention to some frames, such as those that differ. @param {number[]} frames In order. */
  mark(frames) {
    fill(this.#marks, runsOf(frames).map(([from, to]) => el("i", { style: this.#over(from, to) })));
  }

  /** Follows the player. */
  update() {
    const { frame, tag, tagIndex, animation } = this.#player;
    this.#slider.value = this.#flag.textContent = `${frame}`;
    Object.assign(this.#playhead.style, this.#over(frame, frame));
    const middle = (frame + 0.5) * this.#cell;
    const half = Math.max(this.#cell, DIGIT_ROOM * `${frame}`.length + 10) / 2;
    Object.assign(this.#flag.style, { left: `${clamp(middle - half, 0, animation.frames * this.#cell - 2 * half)}px`, width: `${2 * half}px` });
    if (this.#shownTag !== tagIndex) {
      this.#shownTag = tagIndex;
      Object.assign(this.#span.style, this.#over(tag?.from ?? 0, tag?.to ?? -1));
      [...this.#bands.children].forEach((band, index) => (band.ariaPressed = `${index === tagIndex}`));
      if (tag) this.#reveal((tag.to + 1) * this.#cell);
    }
    // While it plays, a hand may be scrolling towards another tag.
    if (!this.#player.isPlaying || !tag || frame === tag.from) this.#reveal(middle);
  }

  close() {
    this.#resizes.disconnect();
  }

  /** @param {number} x */
  #reveal(x) {
    if (this.#cell * this.#player.animation.frames <= this.#sight + 1) return;
    const margin = Math.min(Math.max(this.#cell, 32), this.#sight / 2);
    this.element.scrollLeft = clamp(this.element.scrollLeft, x + margin - this.#sight, x - margin);
  }

  /** @param {number} from @param {number} to */
  #over(from, to) {
    const share = 100 / Math.max(this.#player.animation.frames, 1);
    return { left: `${from * share}%`, width: `${(to - from + 1) * share}%` };
  }

  #measure() {
    const { frames, tags } = this.#player.animation;
    this.#sight = this.element.clientWidth;
    if (frames < 1 || this.#sight === 0) return;
    // Frames are made wide enough for three names in four to show whole.
    const needs = tags.map(({ name, from, to }) => (Math.min(name.length + 3, MOST_LETTERS) * LETTER_ROOM) / (to - from + 1)).sort((a, b) => b - a);
    this.#cell = Math.max(this.#sight, Math.min(frames * (needs[needs.length >> 2] ?? 0), LONGEST_TRACK)) / frames;
    this.#bands.style.setProperty("--cell", `${this.#cell}px`);
    this.#strip.style.width = this.#cell * frames > this.#sight + 1 ? `${this.#cell * frames}px` : "";

    const room = DIGIT_ROOM * `${frames - 1}`.length + 8;
    const every = roundStep((this.#cell >= room ? room : 1.5 * room) / this.#cell);
    this.#ruler.style.setProperty("--tick", `${(this.#cell >= TICK_ROOM ? 1 : every) * this.#cell}px`);
    const numbered = Array.from({ length: Math.ceil(frames / every) }, (_, index) => index * every);
    fill(this.#numbers, numbered.filter((frame) => (frames - frame) * this.#cell >= room - 8)
      .map((frame) => el("span", { style: this.#over(frame, frame) }, `${frame}`)));
    this.update();
  }
}

/** The first of 1, 2, 5, 10, 20, 50 and so on that is at least `least`. @param {number} least */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(Math.max(least, 1)));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

/** A row for each tag, such that none covers another. @param {Tag[]} tags */
function lanes(tags) {
  /** The last frame that is taken in each row. @type {number[]} */
  const ends = [];
  const rows = tags.map(() => 0);
  for (const [index, tag] of [...tags.entries()].sort(([, a], [, b]) => a.from - b.from || b.to - a.to)) {
    const free = ends.findIndex((end) => end < tag.from);
    rows[index] = free < 0 ? ends.length : free;
    ends[rows[index]] = tag.to;
  }
  return rows;
}

/** Editors make a new tag black, which tells none from another. @param {Tag} tag */
function ownColor({ color }) {
  return color && !color.startsWith("#000000") ? color.slice(0, 7) : undefined;
}
