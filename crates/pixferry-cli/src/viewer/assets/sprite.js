// One file: ties the stage, the timeline and the panels together, and follows the file when it is saved.
import * as api from "./api.js";
import { counted, el, fill, iconButton } from "./dom.js";
import { Frames } from "./frames.js";
import { layersPanel, palettePanel, slicesPanel, warningsPanel } from "./panels.js";
import { saveAs } from "./save.js";
import { specialPanels } from "./special-panels.js";
import { Stage } from "./stage.js";
import { Timeline } from "./timeline.js";

export class SpriteScreen {
  /** Options that decide how the file is opened, each with a list of values. */
  #options = new Map();
  /** Layers that the user switched, by id. */
  #switches = new Map();
  #onionSkin = false;
  #showSlices = true;
  #info = null;
  #frames = null;
  /** Name the newest requests, so that slow answers to older ones are dropped. */
  #loading = null;
  #showing = null;

  constructor(file) {
    this.file = file;
    this.stage = new Stage();
    this.onionButton = iconButton("onion", "Onion skin", () => this.#toggleOnionSkin(), "O");
    this.timeline = new Timeline((frame, upcoming) => this.#show(frame, upcoming), this.onionButton);
    this.timeline.element.hidden = true;
    this.side = el("aside.side");
    this.facts = el("span.facts");
    this.saveButton = el("button.primary", { title: "Save as (S)", disabled: true, onclick: () => this.#save() }, "Save as…");
    this.bar = [el("h1.name", { title: file.name }, file.name), this.facts, this.saveButton];
    this.body = el("div.sprite", {}, this.stage.element, this.timeline.element, this.side);

    const { stage, timeline } = this;
    this.keys = {
      " ": () => timeline.toggle(),
      arrowleft: () => timeline.move(-1),
      arrowright: () => timeline.move(1),
      home: () => timeline.toEnd(false),
      end: () => timeline.toEnd(true),
      t: () => timeline.nextTag(),
      "+": () => stage.step(1),
      "=": () => stage.step(1),
      "-": () => stage.step(-1),
      0: () => stage.fit(),
      1: () => stage.zoomTo(1),
      o: () => this.#toggleOnionSkin(),
      l: () => this.#setSlices(!this.#showSlices),
      s: () => this.saveButton.click(),
    };

    // The first revision comes at once, and so starts the first load.
    this.revisions = new EventSource(api.url(`files/${file.id}/revisions`));
    this.revisions.onmessage = () => this.#load();
    this.revisions.onerror = () => stage.tell("The server has stopped. Run pixferry view again.");
  }

  close() {
    this.revisions.close();
    this.timeline.pause();
    this.#loading = null;
  }

  get #openQuery() {
    return [...this.#options].flatMap(([key, values]) => values.map((value) => [key, value]));
  }

  get #query() {
    return [...this.#openQuery, ...[...this.#switches].map(([id, visible]) => [visible ? "show" : "hide", id])];
  }

  /** `keepPanels` leaves a control in place while it is being dragged. */
  async #load(keepPanels = false) {
    const loading = (this.#loading = Symbol());
    const info = await api.json(`files/${this.file.id}`, this.#openQuery).catch((error) => error);
    if (loading !== this.#loading) return;
    // A file that is half saved fails now and loads at its next revision; the last picture stays meanwhile.
    if (info instanceof Error) return this.stage.tell(info.message);
    if (layerNames(info.layers) !== layerNames(this.#info?.layers ?? [])) this.#switches.clear();
    this.#info = info;
    const picture = info.frames > 0 ? [`${info.width}×${info.height}`, counted(info.frames, "frame")] : [];
    this.facts.textContent = [info.title, ...picture].join(" · ");
    this.saveButton.disabled = false;
    this.#redraw(keepPanels);
  }

  #redraw(keepPanels = false) {
    this.#frames = new Frames(this.file.id, this.#info, this.#query);
    if (!keepPanels) this.#fillSide();
    this.timeline.load(this.#info);
  }

  #fillSide() {
    const info = this.#info;
    const choose = (changes, { keepPanels = false } = {}) => {
      for (const [key, values] of Object.entries(changes)) this.#options.set(key, values);
      this.#load(keepPanels);
    };
    const controls = () => [...this.side.querySelectorAll("button, input, select")];
    const scrollers = () => [this.side, ...this.side.querySelectorAll(".list")];
    const [focused, scrolled] = [controls().indexOf(document.activeElement), scrollers().map((scroller) => scroller.scrollTop)];
    fill(this.side,
      warningsPanel(info),
      specialPanels({ info, options: this.#options, choose }),
      layersPanel(info, this.#switches, () => this.#redraw()),
      slicesPanel(info, this.#showSlices, (shown) => this.#setSlices(shown)),
      palettePanel(info));
    controls()[focused]?.focus({ preventScroll: true });
    scrollers().forEach((scroller, index) => (scroller.scrollTop = scrolled[index] ?? 0));
  }

  async #show(frame, upcoming) {
    const showing = (this.#showing = Symbol());
    if (this.#info.frames === 0) {
      this.stage.show(null, []);
      return this.stage.tell("This holds data, but no picture.");
    }
    const wanted = [frame, ...(this.#onionSkin ? this.timeline.neighbours : [])];
    const images = Promise.all(wanted.map((each) => this.#frames.get(each))).catch((error) => error);
    this.#frames.prefetch(upcoming);
    const result = await images;
    if (showing !== this.#showing) return;
    this.stage.tell(result instanceof Error ? result.message : "");
    if (result instanceof Error) return;
    this.stage.show(result[0], result.slice(1));
    const keyed = this.#info.slices.map(({ name, keys }) => ({ name, key: keys.findLast((key) => key.frame <= frame) }));
    this.stage.outline(keyed.filter(({ key }) => this.#showSlices && key?.bounds.w > 0 && key.bounds.h > 0));
  }

  #toggleOnionSkin() {
    this.onionButton.ariaPressed = this.#onionSkin = !this.#onionSkin;
    if (this.#info) this.#show(this.timeline.frame, []);
  }

  #setSlices(shown) {
    this.#showSlices = shown;
    if (this.#info) this.#redraw();
  }

  #save() {
    const { tag, frame } = this.timeline;
    saveAs({ file: this.file, info: this.#info, query: this.#query, tag, frame }).catch((error) => this.stage.tell(error.message));
  }
}

/** Ids mean the same layers only as long as this stays the same. */
function layerNames(stack) {
  return stack.map((layer) => `${layer.id}:${layer.name}(${layerNames(layer.children)})`).join();
}
