// Playback with the file's own durations, its tags, and the controls for both.
import { el, fill, icon, iconButton } from "./dom.js";

/** Frames to ask for ahead of the one that shows. */
const LOOKAHEAD = 4;
/** With more frames than this, the track shows no ticks between them. */
const MOST_TICKS = 120;

export class Timeline {
  #info = { frames: 0, tags: [], durations_ms: [] };
  /** The frames of one cycle, and the position among them. */
  #order = [0];
  #step = 0;
  /** Names the playback in progress, if any. */
  #run = null;
  tag = null;

  /** `show(frame, upcoming)` draws a frame and resolves once it is on screen. */
  constructor(show, ...tools) {
    this.show = show;
    this.playButton = iconButton("play", "Play", () => this.toggle(), "Space");
    this.playButton.classList.add("primary");
    this.counter = el("output.counter");
    this.scrub = el("input", { type: "range", min: 0, ariaLabel: "Frame", oninput: () => this.seek(Number(this.scrub.value)) });
    this.cells = el("div.cells");
    this.playhead = el("div.playhead");
    this.tags = el("div.tags", { role: "group", ariaLabel: "Tags" });
    const transport = el("div.transport", {},
      iconButton("previous", "Previous frame", () => this.move(-1), "←"), this.playButton, iconButton("next", "Next frame", () => this.move(1), "→"),
      this.counter, this.tags, ...tools);
    this.element = el("section.timeline", {}, transport, el("div.track", {}, this.cells, this.playhead, this.scrub));
  }

  get frame() {
    return this.#order[this.#step];
  }

  /** The frames before and after the current one, as it plays. */
  get neighbours() {
    return [-1, 1].map((by) => this.#order.at((this.#step + by) % this.#order.length));
  }

  /** Takes a new outline, and keeps the tag and frame if they are still there. */
  load(info) {
    const frame = this.frame;
    const tag = info.tags.findIndex((found) => found.name === this.tag?.name);
    this.#info = info;
    this.element.hidden = info.frames < 2;
    this.scrub.max = Math.max(info.frames - 1, 0);
    this.#choose(tag);
    this.#step = Math.max(this.#order.indexOf(frame), 0);
    if (info.frames < 2) this.pause();
    return this.#present();
  }

  nextTag() {
    const next = this.#info.tags.indexOf(this.tag) + 1;
    this.playTag(next < this.#info.tags.length ? next : -1);
  }

  playTag(index) {
    this.#choose(index);
    this.play();
  }

  toggle() {
    if (this.#run) this.pause();
    else this.play();
  }

  async play() {
    if (this.#info.frames < 2) return;
    const run = (this.#run = Symbol());
    this.#label("pause", "Pause");
    // Deadlines add up from the start, so that timer jitter does not stretch the animation.
    for (let due = performance.now(); ; this.#step = (this.#step + 1) % this.#order.length) {
      await this.#present();
      due = Math.max(due + this.#info.durations_ms[this.frame], performance.now());
      await new Promise((resolve) => setTimeout(resolve, due - performance.now()));
      if (this.#run !== run) return;
    }
  }

  pause() {
    this.#run = null;
    this.#label("play", "Play");
  }

  move(by) {
    this.#goTo((this.#step + by + this.#order.length) % this.#order.length);
  }

  toEnd(last) {
    this.#goTo(this.#order.indexOf(last ? (this.tag?.to ?? this.#info.frames - 1) : (this.tag?.from ?? 0)));
  }

  seek(frame) {
    if (!this.#order.includes(frame)) this.#choose(-1);
    this.#goTo(this.#order.indexOf(frame));
  }

  #goTo(step) {
    this.pause();
    this.#step = Math.max(step, 0);
    this.#present();
  }

  #label(name, label) {
    this.playButton.ariaLabel = label;
    fill(this.playButton, icon(name));
  }

  /** Takes a tag by index, or -1 for all frames. */
  #choose(index) {
    const { tags, cycles, frames } = this.#info;
    this.tag = tags[index] ?? null;
    this.#order = this.tag ? cycles[index] : Array.from({ length: Math.max(frames, 1) }, (_, frame) => frame);
    this.#step = 0;
    const chip = (name, at, title) => el("button.chip", { ariaPressed: at === index, title, onclick: () => this.playTag(at) }, name);
    const chips = tags.map((tag, at) => chip(tag.name, at, `Frames ${tag.from} to ${tag.to}, ${tag.direction}`));
    const scrolled = this.tags.scrollLeft;
    fill(this.tags, tags.length > 0 && chip("All", -1, "Every frame"), chips);
    this.tags.scrollLeft = scrolled;
    const { from, to } = this.tag ?? { from: 0, to: frames - 1 };
    const cell = (_, frame) => el(frame >= from && frame <= to ? "i.chosen" : "i");
    const span = () => el("i.chosen", { style: { flex: "none", marginLeft: `${(100 * from) / frames}%`, width: `${(100 * (to - from + 1)) / frames}%` } });
    fill(this.cells, frames <= MOST_TICKS ? Array.from({ length: frames }, cell) : span());
  }

  #present() {
    const { frames, durations_ms } = this.#info;
    this.scrub.value = this.frame;
    Object.assign(this.playhead.style, { left: `${(100 * this.frame) / frames}%`, width: `${100 / frames}%` });
    fill(this.counter, "Frame ", el("b", {}, `${this.frame}`), el("span.facts", {}, `${Math.round(durations_ms[this.frame])} ms`));
    const upcoming = Array.from({ length: LOOKAHEAD }, (_, ahead) => this.#order[(this.#step + ahead + 1) % this.#order.length]);
    return this.show(this.frame, upcoming);
  }
}
