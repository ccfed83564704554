// Which frame shows: playback with the file's own durations, within a tag or over all frames.

/** @typedef {{name: string, from: number, to: number, direction: string, color?: string | null}} Tag */
/** @typedef {{frames: number, durations_ms: number[], tags: Tag[], cycles: number[][]}} Animation */

/** Frames to ask for ahead of the one that shows. */
const LOOKAHEAD = 4;

export class Player {
  /** @type {Animation} */
  animation = { frames: 0, durations_ms: [], tags: [], cycles: [] };
  /** -1 stands for all frames. */
  tagIndex = -1;
  /** The frames of one cycle, and the position among them. */
  #order = [0];
  #step = 0;
  /** Names the playback in progress. @type {symbol | null} */
  #run = null;
  #present;
  #paused;

  /** @param {() => Promise<void>} present Resolves once the frame is on screen. @param {() => void} paused */
  constructor(present, paused) {
    this.#present = present;
    this.#paused = paused;
  }

  get frame() {
    return this.#order[this.#step];
  }

  /** @returns {Tag | undefined} */
  get tag() {
    return this.animation.tags[this.tagIndex];
  }

  get isPlaying() {
    return this.#run !== null;
  }

  /** The frames before and after the current one, as it plays. */
  get neighbours() {
    return [this.#ahead(-1), this.#ahead(1)];
  }

  get upcoming() {
    return Array.from({ length: LOOKAHEAD }, (_, by) => this.#ahead(by + 1));
  }

  /** Keeps the tag and the frame if they are still there. @param {Animation} animation */
  load(animation, frame = this.frame, tagName = this.tag?.name) {
    const isInPlace = animation.tags[this.tagIndex]?.name === tagName;
    this.animation = animation;
    this.#choose(isInPlace && tagName !== undefined ? this.tagIndex : animation.tags.findIndex((tag) => tag.name === tagName));
    this.#step = Math.max(this.#order.indexOf(frame), 0);
    if (animation.frames < 2) this.pause();
  }

  async play() {
    if (this.animation.frames < 2) return;
    const run = (this.#run = Symbol());
    // Deadlines add up from the start, so that timer jitter does not stretch the animation.
    for (let due = performance.now(); ; this.#step = (this.#step + 1) % this.#order.length) {
      await this.#present();
      due = Math.max(due + this.animation.durations_ms[this.frame], performance.now());
      await new Promise((resolve) => setTimeout(resolve, due - performance.now()));
      if (this.#run !== run) return;
    }
  }

  pause() {
    this.#run = null;
    this.#paused();
  }

  toggle() {
    if (this.#run) this.pause();
    else this.play();
  }

  /** @param {number} index */
  playTag(index) {
    this.#choose(index);
    this.play();
  }

  nextTag() {
    this.playTag(this.tagIndex + 1 < this.animation.tags.length ? this.tagIndex + 1 : -1);
  }

  /** @param {number} by */
  move(by) {
    this.#goTo((this.#step + by + this.#order.length) % this.#order.length);
  }

  /** @param {boolean} last */
  toEnd(last) {
    this.#goTo(this.#order.indexOf(last ? (this.tag?.to ?? this.animation.frames - 1) : (this.tag?.from ?? 0)));
  }

  /** A frame outside the tag lets the tag go. @param {number} frame */
  seek(frame) {
    if (!this.#order.includes(frame)) this.#choose(-1);
    this.#goTo(this.#order.indexOf(frame));
  }

  /** @param {number} by */
  #ahead(by) {
    return this.#order[(this.#step + by + this.#order.length) % this.#order.length];
  }

  /** @param {number} step */
  #goTo(step) {
    this.#run = null;
    this.#step = Math.max(step, 0);
    this.#present();
  }

  /** @param {number} index */
  #choose(index) {
    const { cycles, frames } = this.animation;
    [this.tagIndex, this.#step] = [index, 0];
    this.#order = cycles[index]?.length > 0 ? cycles[index] : Array.from({ length: Math.max(frames, 1) }, (_, frame) => frame);
  }
}
