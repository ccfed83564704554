// Two animations in step: side by side, under a swipe, or as the pixels that changed.
import { segments } from "../controls.js";
import { el, fill } from "../dom.js";
import { Frames } from "../frames.js";
import { messageOf } from "../latest.js";
import { Pane } from "../stage/pane.js";
import { changedPixels } from "../stage/pixels.js";
import { Stage } from "../stage/stage.js";
import { Timeline } from "../timeline/timeline.js";
import { amount, dotted } from "../words.js";
import { swipeHandle } from "./swipe.js";

/** @import { Backend, Outline, Pairing } from "../../backend/interface.js" */
/** @typedef {"side" | "swipe" | "changes"} Mode */

/** @type {[Mode, string][]} */
const MODES = [["side", "Side by side"], ["swipe", "Swipe"], ["changes", "Changes"]];
const SIDES = /** @type {const} */ (["before", "after"]);

/** @param {Pairing["pairs"][number]} pair */
export function differs({ before, after, pixels_changed }) {
  return pixels_changed > 0 || before === null || after === null;
}

export class PairView {
  #backend;
  #titles;
  #panes;
  #changes = new Pane("Changed pixels");
  /** @type {Mode} */
  #mode = "side";
  /** @type {{pairs: Pairing["pairs"], frames: Frames[], names: string[]} | null} */
  #shown = null;
  #modes = segments("Way to compare", MODES, (mode) => this.#choose(mode));
  #legend = el("p.legend", {}, el("span.added", {}, "Added"), el("span.removed", {}, "Removed"), el("span.changed", {}, "Changed"));
  #swipe;
  timeline = new Timeline((step, upcoming) => this.#show(step, upcoming));

  /** @param {Backend} backend @param {[string, string]} titles Of the two sides. */
  constructor(backend, titles) {
    this.#backend = backend;
    this.#titles = titles;
    this.#panes = titles.map((title) => new Pane(title));
    this.#changes.isTrueColor = false;
    this.#changes.element.classList.add("changes");
    this.stage = new Stage(...this.#panes, this.#changes);
    this.#swipe = swipeHandle(this.stage.room);
    this.stage.room.append(this.#swipe);
    fill(this.stage.tools, this.#modes.element);
    const nextMode = () => this.#choose(MODES[(MODES.findIndex(([mode]) => mode === this.#mode) + 1) % MODES.length][0]);
    this.keys = { ...this.stage.keys, ...this.timeline.keys, m: nextMode };
    this.#choose(this.#mode);
  }

  /**
   * @param {Pairing} pairing
   * @param {{names: string[], start?: number, tagged?: Outline | null}} about The files' names, the step to show, and the first file as a whole.
   * @param {AbortSignal} signal
   */
  async load(pairing, { names, start, tagged }, signal) {
    const outlines = await Promise.all(SIDES.map((side) => this.#backend.outline(pairing[side], signal)));
    signal.throwIfAborted();
    const { pairs } = pairing;
    this.#drop();
    this.#shown = { pairs, names, frames: SIDES.map((side, index) => new Frames(this.#backend, pairing[side], outlines[index])) };
    // Its tags fit the track only if all its frames come, and in their own order.
    const fits = tagged && tagged.frames <= pairs.length && pairs.every(({ before }, step) => before === (step < tagged.frames ? step : null));
    const { tags, cycles } = fits ? tagged : { tags: [], cycles: [] };
    const drawn = this.timeline.load({ frames: pairs.length, durations_ms: pairs.map((pair) => pair.duration_ms), tags, cycles }, start);
    this.timeline.track.mark(pairs.flatMap((pair, step) => (differs(pair) ? [step] : [])));
    await drawn;
  }

  /** Shows a message in place of the pictures. @param {HTMLElement} message */
  cover(message) {
    this.#drop();
    this.timeline.load({ frames: 0, durations_ms: [], tags: [], cycles: [] });
    this.stage.cover(message);
  }

  close() {
    this.#drop();
    this.timeline.close();
    this.stage.close();
  }

  #drop() {
    for (const frames of this.#shown?.frames ?? []) frames.close();
    this.#shown = null;
  }

  /** @param {Mode} mode */
  #choose(mode) {
    this.#mode = mode;
    this.#modes.press(mode);
    for (const pane of this.#panes) pane.element.hidden = mode === "changes";
    this.#changes.element.hidden = mode !== "changes";
    this.#swipe.hidden = mode !== "swipe";
    this.stage.room.classList.toggle("stacked", mode === "swipe");
    this.timeline.refresh();
  }

  /** @param {number} step @param {number[]} upcoming */
  async #show(step, upcoming) {
    const shown = this.#shown;
    const pair = shown?.pairs[step];
    if (!shown || !pair) return;
    this.stage.wait();
    try {
      const asked = Promise.all(SIDES.map((side, index) => (pair[side] === null ? null : shown.frames[index].get(pair[side]))));
      SIDES.forEach((side, index) => shown.frames[index].prefetch(upcoming.flatMap((next) => shown.pairs[next][side] ?? [])));
      const images = await asked;
      const changes = this.#mode === "changes" && (await changedPixels(images[0], images[1]));
      if (shown !== this.#shown) return;
      this.#panes.forEach((pane, index) => {
        const frame = pair[SIDES[index]];
        pane.caption(this.#titles[index], dotted(shown.names[index], frame !== null && frame !== step && `frame ${frame}`));
        if (!changes) pane.show(images[index] ?? "No such frame");
      });
      if (changes) {
        this.#changes.caption(changes.count === 0 ? "No pixel differs" : amount(changes.count, "pixel differs", "pixels differ"), this.#legend);
        this.#changes.show(changes.image);
      }
      this.stage.update();
    } catch (error) {
      if (shown === this.#shown) this.stage.tell(messageOf(error));
    }
  }
}
