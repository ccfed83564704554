// Panes under one zoom and pan, with the zoom controls and the colour under the pointer.
import { el, fill, iconButton } from "../dom.js";
import { listenForGestures } from "./gestures.js";
import { colorAt } from "./pixels.js";
import { clamp, fittingZoom, View } from "./view.js";

/** @import { Pane } from "./pane.js" */
/** @import { Point } from "./view.js" */

/** @type {Record<string, Point | undefined>} */
const ARROWS = { ArrowLeft: { x: -1, y: 0 }, ArrowRight: { x: 1, y: 0 }, ArrowUp: { x: 0, y: -1 }, ArrowDown: { x: 0, y: 1 } };
/** Pixels that an arrow key moves with Shift held. */
const STRIDE = 10;

export class Stage {
  view = new View(() => this.#place());
  /** What is being read: a point of a pane's surface, or a pixel that the keyboard is on. @type {{pane: Pane, point?: Point, pixel?: Point} | null} */
  #probe = null;
  #panes;
  #readout = el("output.readout", { ariaLabel: "Pixel", ariaLive: "off" });
  #notice = el("p.notice", { role: "status" });
  #cover = el("div.cover", { hidden: true });
  #spinner = el("p.working", { hidden: true }, "Drawing…");
  #thinned = el("span.facts", { hidden: true }, "Too large to show every pixel");
  #zoomLevel = el("button.zoom-level", { title: "Actual size (1)", onclick: () => this.view.zoomTo(1) });
  #resizes = new ResizeObserver(() => this.#arrange());
  /** Holds the panes. With the class `stacked`, they lie over each other. */
  room = el("div.panes");
  /** For a screen's own controls, beside the zoom. */
  tools = el("div.stage-tools");

  keys = {
    "+": () => this.view.step(1),
    "=": () => this.view.step(1),
    "-": () => this.view.step(-1),
    0: () => this.view.fit(),
    1: () => this.view.zoomTo(1),
  };

  /** @param {Pane[]} panes */
  constructor(...panes) {
    this.#panes = panes;
    const zoom = el("div.zoom", { role: "group", ariaLabel: "Zoom" },
      iconButton("minus", "Zoom out", this.keys["-"], "−"), this.#zoomLevel,
      iconButton("plus", "Zoom in", this.keys["+"], "+"), iconButton("fit", "Fit", this.keys[0], "0"));
    fill(this.room, panes.map((pane) => pane.element), this.#notice, this.#spinner);
    this.element = el("section.stage", { ariaLabel: "Stage" }, this.room, el("div.stage-bar", {}, this.tools, this.#readout, this.#thinned, zoom), this.#cover);
    for (const pane of panes) {
      listenForGestures(pane.surface, this.view, (point) => this.#inspect(point && { pane, point }));
      pane.surface.onfocus = () => this.#inspect({ pane, pixel: { x: pane.size.width >> 1, y: pane.size.height >> 1 } });
      pane.surface.onblur = () => this.#inspect(null);
      pane.surface.onkeydown = (event) => this.#walk(pane, event);
      this.#resizes.observe(pane.surface);
    }
  }

  /** To be called once the panes have new pictures. */
  update() {
    this.cover(null);
    this.tell("");
    this.#thinned.hidden = !this.#panes.some((pane) => pane.isThinned);
    const { width, height } = this.#size;
    if (width !== this.view.size.width || height !== this.view.size.height) this.#arrange();
    else this.#place();
  }

  /** @param {string} message */
  tell(message) {
    this.#spinner.hidden = true;
    if (this.#notice.textContent !== message) this.#notice.textContent = message;
  }

  /** Shows that the stage is behind, until it is next updated, told or covered. Short waits do not show. */
  wait(what = "Drawing…") {
    if (this.#spinner.textContent !== what) this.#spinner.textContent = what;
    this.#spinner.hidden = false;
  }

  /** Puts a message in place of the pictures. @param {HTMLElement | null} message */
  cover(message) {
    this.#spinner.hidden = true;
    if (!message && this.#cover.hidden) return;
    this.#cover.hidden = !message;
    this.element.classList.toggle("covered", Boolean(message));
    fill(this.#cover, message);
  }

  close() {
    this.#resizes.disconnect();
    for (const pane of this.#panes) pane.release();
  }

  /** What it takes to hold every pane's picture. */
  get #size() {
    const sizes = this.#panes.filter((pane) => !pane.element.hidden && pane.image).map((pane) => pane.size);
    if (sizes.length === 0) return this.view.size;
    return { width: Math.max(...sizes.map(({ width }) => width)), height: Math.max(...sizes.map(({ height }) => height)) };
  }

  #arrange() {
    const [size, { clientWidth: width, clientHeight: height }] = [this.#size, this.room];
    this.room.classList.toggle("upright", fittingZoom(size, { width, height: height / 2 - 30 }) > fittingZoom(size, { width: width / 2, height: height - 30 }));
    const surface = this.#panes.find((pane) => !pane.element.hidden)?.surface;
    if (surface) this.view.resize(size, { width: surface.clientWidth, height: surface.clientHeight });
  }

  #place() {
    for (const pane of this.#panes) pane.place(this.view);
    const level = `${Math.round(this.view.zoom * 100)}%`;
    if (this.#zoomLevel.textContent !== level) Object.assign(this.#zoomLevel, { textContent: level, ariaLabel: `${level}, go to actual size` });
    this.#read();
  }

  /** @param {{pane: Pane, point?: Point, pixel?: Point} | null} probe */
  #inspect(probe) {
    this.#probe?.pane.mark(null);
    this.#probe = probe;
    probe?.pane.mark(probe.pixel ?? null);
    this.#readout.ariaLive = probe?.pixel ? "polite" : "off";
    this.#read();
  }

  /** The arrow keys move from pixel to pixel, and the picture pans to follow. @param {Pane} pane @param {KeyboardEvent} event */
  #walk(pane, event) {
    const [arrow, from] = [ARROWS[event.key], this.#probe?.pixel ?? { x: 0, y: 0 }];
    if (!arrow || event.altKey || event.metaKey) return;
    event.preventDefault();
    const far = event.shiftKey ? STRIDE : 1;
    const pixel = { x: clamp(from.x + arrow.x * far, 0, pane.size.width - 1), y: clamp(from.y + arrow.y * far, 0, pane.size.height - 1) };
    const { corner, zoom } = this.view;
    this.view.reveal({ x: corner.x + (pixel.x + 0.5) * zoom, y: corner.y + (pixel.y + 0.5) * zoom });
    this.#inspect({ pane, pixel });
  }

  #read() {
    const { pane, point, pixel } = this.#probe ?? {};
    const { corner, zoom } = this.view;
    const at = point ? { x: (point.x - corner.x) / zoom, y: (point.y - corner.y) / zoom } : pixel;
    if (!pane?.image || !pane.isTrueColor || !at) return fill(this.#readout);
    const [x, y] = [Math.floor(at.x), Math.floor(at.y)];
    if (x < 0 || y < 0 || x >= pane.image.width || y >= pane.image.height) return fill(this.#readout);
    const color = colorAt(pane.image, x, y);
    fill(this.#readout, swatch(color), color.endsWith("00") ? "clear" : color.replace(/ff$/, ""), el("span.facts", {}, `${x}, ${y}`));
  }
}

/** @param {string} color @param {{title?: string}} [properties] */
export function swatch(color, properties = {}) {
  return el("span.swatch.checker", properties, el("span", { style: { background: color } }));
}
