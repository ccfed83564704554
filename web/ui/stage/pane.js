// One picture on its checkerboard, with what is drawn over it.
import { el, fill } from "../dom.js";
import { withinCanvasLimits } from "./pixels.js";

/** @import { Point, View } from "./view.js" */
/** @typedef {{x: number, y: number, w: number, h: number}} Box */
/** @typedef {{name: string, key: {bounds: Box, center?: Box | null, pivot?: Point | null}}} Outline */

export class Pane {
  /** @type {ImageData | null} */
  image = null;
  /** False for a picture that the page made up, whose colours are not worth reading. */
  isTrueColor = true;
  #canvas = el("canvas.picture", { role: "img" });
  #skin = el("canvas.skin", { hidden: true });
  #slices = el("div.slices");
  #cursor = el("div.cursor", { hidden: true });
  #paper = el("div.paper.checker", { hidden: true }, this.#canvas, this.#skin, this.#slices, this.#cursor);
  #absence = el("p.absence");
  #caption = el("p.caption");
  surface = el("div.surface", { role: "group" }, this.#paper, this.#absence);
  element = el("div.pane", {}, this.#caption, this.surface);

  /** @param {string} name What a screen reader calls the picture. */
  constructor(name) {
    this.#canvas.ariaLabel = name;
    this.surface.ariaLabel = `Inspect: ${name.toLowerCase()}`;
    // Only the keyboard gives focus, so that after a click the arrow keys still step through the frames.
    this.surface.onmousedown = (event) => {
      event.preventDefault();
      if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
    };
  }

  get size() {
    return { width: this.image?.width ?? 0, height: this.image?.height ?? 0 };
  }

  /** Whether the picture was too large for a canvas, and lost pixels on its way there. */
  get isThinned() {
    return this.image !== null && this.#canvas.width * this.#canvas.height < this.image.width * this.image.height;
  }

  /** @param {string} title @param {string | HTMLElement} [detail] */
  caption(title, detail) {
    fill(this.#caption, el("b", {}, title), typeof detail === "string" ? el("span", {}, detail) : detail);
  }

  /** @param {ImageData | string} picture An image, or why there is none. @param {ImageData} [skin] */
  show(picture, skin) {
    this.image = typeof picture === "string" ? null : picture;
    this.#absence.textContent = typeof picture === "string" ? picture : "";
    this.#paper.hidden = !this.image;
    this.#skin.hidden = !skin;
    if (this.image) this.surface.tabIndex = 0;
    else this.surface.removeAttribute("tabindex");
    if (this.image) paint(this.#canvas, this.image);
    if (skin) paint(this.#skin, skin);
  }

  /** @param {Outline[]} slices */
  outline(slices) {
    const canvas = { w: this.size.width, h: this.size.height };
    fill(this.#slices, slices.map(({ name, key }) =>
      el("div.slice", { style: within(key.bounds, canvas) },
        el("span", {}, name),
        key.center && el("div.center", { style: within(key.center, key.bounds) }),
        key.pivot && el("div.pivot", { style: within({ ...key.pivot, w: 0, h: 0 }, key.bounds) }))));
  }

  /** Marks the pixel that the keyboard is on. @param {Point | null} pixel */
  mark(pixel) {
    this.#cursor.hidden = !pixel;
    if (pixel) Object.assign(this.#cursor.style, within({ ...pixel, w: 1, h: 1 }, { w: this.size.width, h: this.size.height }));
  }

  /** @param {View} view */
  place({ corner, zoom }) {
    const { width, height } = this.size;
    Object.assign(this.#paper.style, { left: `${corner.x}px`, top: `${corner.y}px`, width: `${width * zoom}px`, height: `${height * zoom}px` });
    this.#paper.classList.toggle("reduced", zoom < 1);
  }

  /** Safari counts a canvas against the page's memory until it is emptied. */
  release() {
    this.#canvas.width = this.#skin.width = 0;
  }
}

/** @param {HTMLCanvasElement} canvas @param {ImageData} image */
function paint(canvas, image) {
  const fitting = withinCanvasLimits(image);
  if (canvas.width !== fitting.width || canvas.height !== fitting.height) [canvas.width, canvas.height] = [fitting.width, fitting.height];
  canvas.getContext("2d")?.putImageData(fitting, 0, 0);
}

/** @param {Box} box @param {{w: number, h: number}} whole */
function within({ x, y, w, h }, whole) {
  return { left: `${(100 * x) / whole.w}%`, top: `${(100 * y) / whole.h}%`, width: `${(100 * w) / whole.w}%`, height: `${(100 * h) / whole.h}%` };
}
