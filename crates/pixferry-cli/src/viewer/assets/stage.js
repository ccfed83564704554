// The picture on its checkerboard: zoom, pan, onion skin, slices, and the colour under the pointer.
import { el, fill, iconButton } from "./dom.js";

const ZOOMS = [1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64];
/** Room left around a fitted picture, in CSS pixels. */
const MARGIN = 44;
/** Wheel travel for one step of zoom. */
const WHEEL_STEP = 60;

export class Stage {
  #size = { width: 1, height: 1 };
  #zoom = 1;
  /** The picture's centre, from the stage's centre. */
  #pan = { x: 0, y: 0 };
  /** Until the user zooms or pans, the picture follows the stage's size. */
  #fitted = true;
  #image = null;
  #pointer = null;
  #wheel = 0;

  constructor() {
    this.canvas = el("canvas.picture");
    this.skins = [el("canvas.skin"), el("canvas.skin")];
    this.slices = el("div.slices");
    this.paper = el("div.paper.checker", {}, this.skins, this.canvas, this.slices);
    this.readout = el("output.readout");
    this.notice = el("p.notice", { role: "status" });
    this.zoomLabel = el("button.zoom-level", { title: "Actual size (1)", onclick: () => this.zoomTo(1) });
    const zoom = el("div.zoom", {},
      iconButton("minus", "Zoom out", () => this.step(-1), "−"), this.zoomLabel,
      iconButton("plus", "Zoom in", () => this.step(1), "+"), iconButton("fit", "Fit", () => this.fit(), "0"));
    this.surface = el("div.surface", {}, this.paper);
    this.element = el("section.stage", {}, this.surface, this.readout, zoom, this.notice);
    this.#listen();
    new ResizeObserver(() => (this.#fitted ? this.fit() : this.#place())).observe(this.element);
  }

  /** Shows an ImageData, over faint copies of its neighbours if any are given. */
  show(image, neighbours) {
    this.#image = image;
    this.paper.hidden = !image;
    if (!image) return;
    [this.canvas, ...this.skins].forEach((canvas, index) => {
      const source = [image, ...neighbours][index];
      canvas.hidden = !source;
      if (!source) return;
      Object.assign(canvas, { width: source.width, height: source.height });
      canvas.getContext("2d").putImageData(source, 0, 0);
    });
    if (image.width !== this.#size.width || image.height !== this.#size.height) {
      this.#size = { width: image.width, height: image.height };
      this.fit();
    }
    this.#read();
  }

  /** Outlines slices, each given as its name, colour and current key. */
  outline(slices) {
    const box = ({ x, y, w, h }, whole) => ({
      left: `${(100 * x) / whole.w}%`, top: `${(100 * y) / whole.h}%`, width: `${(100 * w) / whole.w}%`, height: `${(100 * h) / whole.h}%`,
    });
    const canvas = { w: this.#size.width, h: this.#size.height };
    fill(this.slices, slices.map(({ name, key }) =>
      el("div.slice", { style: box(key.bounds, canvas) },
        el("span", {}, name),
        key.center && el("div.center", { style: box(key.center, key.bounds) }),
        key.pivot && el("div.pivot", { style: box({ ...key.pivot, w: 0, h: 0 }, key.bounds) }))));
  }

  tell(message) {
    this.notice.textContent = message;
  }

  fit() {
    const { clientWidth, clientHeight } = this.element;
    const room = Math.min((clientWidth - MARGIN) / this.#size.width, (clientHeight - 2 * MARGIN) / this.#size.height);
    [this.#fitted, this.#pan] = [true, { x: 0, y: 0 }];
    this.#zoom = room >= 1 ? Math.min(Math.floor(room), ZOOMS.at(-1)) : Math.max(room, ZOOMS[0]);
    this.#place();
  }

  step(direction, around) {
    const next = direction > 0 ? ZOOMS.find((zoom) => zoom > this.#zoom) : ZOOMS.findLast((zoom) => zoom < this.#zoom);
    this.zoomTo(next ?? this.#zoom, around);
  }

  /** Keeps the point `around`, measured from the stage's centre, where it is. */
  zoomTo(zoom, around = { x: 0, y: 0 }) {
    const ratio = zoom / this.#zoom;
    this.#pan = { x: around.x + (this.#pan.x - around.x) * ratio, y: around.y + (this.#pan.y - around.y) * ratio };
    [this.#zoom, this.#fitted] = [zoom, false];
    this.#place();
  }

  #place() {
    const [width, height] = [this.#size.width * this.#zoom, this.#size.height * this.#zoom];
    // Whole pixels keep the edges crisp.
    const left = Math.round((this.element.clientWidth - width) / 2 + this.#pan.x);
    const top = Math.round((this.element.clientHeight - height) / 2 + this.#pan.y);
    Object.assign(this.paper.style, { left: `${left}px`, top: `${top}px`, width: `${width}px`, height: `${height}px` });
    this.paper.classList.toggle("reduced", this.#zoom < 1);
    this.zoomLabel.textContent = `${Math.round(this.#zoom * 100)}%`;
    this.#read();
  }

  #listen() {
    const surface = this.surface;
    surface.onpointerdown = (event) => {
      surface.setPointerCapture(event.pointerId);
      this.#pointer = event;
      this.#read();
    };
    surface.onpointermove = (event) => {
      if (surface.hasPointerCapture(event.pointerId) && this.#pointer?.pointerId === event.pointerId) {
        this.#pan = { x: this.#pan.x + event.clientX - this.#pointer.clientX, y: this.#pan.y + event.clientY - this.#pointer.clientY };
        this.#fitted = false;
      }
      this.#pointer = event;
      this.#place();
    };
    surface.onpointerleave = (event) => {
      // A finger has to lift before its reading can be seen.
      if (event.pointerType !== "touch") this.#pointer = null;
      this.#read();
    };
    surface.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.#wheel += event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : Math.sign(event.deltaY) * WHEEL_STEP;
      if (Math.abs(this.#wheel) < WHEEL_STEP) return;
      const box = surface.getBoundingClientRect();
      this.step(-this.#wheel, { x: event.clientX - box.x - box.width / 2, y: event.clientY - box.y - box.height / 2 });
      this.#wheel = 0;
    }, { passive: false });
  }

  #read() {
    if (!this.#pointer || !this.#image) return fill(this.readout);
    const box = this.paper.getBoundingClientRect();
    const [x, y] = [this.#pointer.clientX - box.x, this.#pointer.clientY - box.y].map((offset) => Math.floor(offset / this.#zoom));
    const { width, height, data } = this.#image;
    if (x < 0 || y < 0 || x >= width || y >= height) return fill(this.readout);
    const at = 4 * (y * width + x);
    const color = `#${Array.from(data.subarray(at, at + 4), (byte) => byte.toString(16).padStart(2, "0")).join("")}`;
    fill(this.readout, swatch(color), data[at + 3] === 0 ? "clear" : color.replace(/ff$/, ""), el("span.facts", {}, `${x}, ${y}`));
  }
}

export function swatch(color, properties = {}) {
  return el("span.swatch.checker", properties, el("span", { style: { background: color } }));
}
