// One file: ties the stage, the timeline and the panels together, and follows the file when it is saved.
import { blank } from "../controls.js";
import { counted, el, fill, icon } from "../dom.js";
import { Frames } from "../frames.js";
import { Pane } from "../stage/pane.js";
import { onionSkin } from "../stage/pixels.js";
import { Stage } from "../stage/stage.js";
import { Timeline } from "../timeline/timeline.js";
import { filePanel, layersPanel, palettePanel, slicesPanel, warningsPanel } from "./panels.js";
import { specialPanels } from "./special-panels.js";

export class SpriteScreen {
  /** Options that decide how the file is opened, each with a list of values. */
  #options;
  /** Layers that the user switched, by id. */
  #switches;
  #onionSkin = false;
  #showSlices = true;
  #info = null;
  #frames = null;
  /** Names the newest request, so that slow answers to older ones are dropped. */
  #loading = null;

  constructor(catalog, file) {
    Object.assign(this, { catalog, file, title: file.name, choices: catalog.choices(file.key) });
    [this.#options, this.#switches] = [this.choices.options, this.choices.switches];
    this.pane = new Pane("Picture");
    this.stage = new Stage(this.pane);
    this.onionButton = el("button.onion", { ariaLabel: "Onion skin", ariaPressed: false, title: "Onion skin (O)", onclick: () => this.#toggleOnionSkin() },
      icon("onion"), el("span", {}, "Onion skin"));
    this.legend = el("p.legend", { hidden: true }, el("span.earlier", {}, "Frame before"), el("span.later", {}, "Frame after"));
    fill(this.stage.tools, this.legend);
    this.timeline = new Timeline((frame, upcoming) => this.#show(frame, upcoming), this.onionButton);
    this.side = el("aside.side", { ariaLabel: "About the file" });
    this.facts = el("span.facts");
    this.element = el("div.work", {}, this.stage.element, this.timeline.element, this.side);
    this.keys = {
      ...this.stage.keys,
      ...this.timeline.keys,
      o: () => this.#toggleOnionSkin(),
      l: () => this.#setSlices(!this.#showSlices),
    };

    this.unwatch = catalog.backend.watch(file.key, () => this.#reload(), (error) => this.stage.tell(error.message));
    this.stage.wait();
    this.#load();
  }

  close() {
    const { tag, frame } = this.timeline.player;
    if (this.#info) Object.assign(this.choices, { tag: tag?.name, frame });
    this.unwatch();
    this.timeline.close();
    this.stage.close();
    this.#frames?.close();
    this.#loading = this.#frames = null;
  }

  async #reload() {
    const listed = this.catalog.refresh().catch(() => {});
    await Promise.all([listed, this.#load()]);
    this.file = this.catalog.get(this.file.key)?.file ?? this.file;
    if (this.#frames) this.#fillSide();
  }

  /** `keepPanels` leaves a control in place while it is being dragged. */
  async #load(keepPanels = false) {
    const loading = (this.#loading = Symbol());
    const { key, open } = this.catalog.source(this.file.key);
    const info = await this.catalog.backend.outline({ key, open }).catch((error) => error);
    if (loading !== this.#loading) return;
    // A file that is half saved fails now and loads at its next revision; the last picture stays meanwhile.
    if (info instanceof Error) return this.#info ? this.stage.tell(info.message) : this.#refuse(info);
    if (layerNames(info.layers) !== this.choices.layers) this.#switches.clear();
    this.choices.layers = layerNames(info.layers);
    const start = this.#info ? [] : [this.choices.frame, this.choices.tag];
    this.#info = info;
    const picture = info.frames > 0 ? [`${info.width}×${info.height}`, counted(info.frames, "frame")] : [];
    this.facts.textContent = [info.title, ...picture].filter(Boolean).join(" · ");
    this.#redraw(keepPanels, start);
  }

  #refuse(error) {
    // What was chosen on an earlier visit may be gone from the file.
    if (this.#options.size > 0) {
      this.#options.clear();
      return this.#load();
    }
    this.facts.textContent = "Damaged";
    this.stage.cover(blank("warning", "This file cannot be opened", el("p", { role: "alert" }, error.message)));
  }

  #redraw(keepPanels = false, start = []) {
    this.#frames?.close();
    this.#frames = new Frames(this.catalog.backend, this.catalog.source(this.file.key), this.#info);
    if (!keepPanels) this.#fillSide();
    this.timeline.load(this.#info, ...start);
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
      warningsPanel({ info, options: this.#options, choose }),
      specialPanels({ info, options: this.#options, choose }),
      layersPanel(info, this.#switches, () => this.#redraw()),
      slicesPanel(info, this.#showSlices, (shown) => this.#setSlices(shown)),
      palettePanel(info),
      filePanel(info, this.file));
    controls()[focused]?.focus({ preventScroll: true });
    scrollers().forEach((scroller, index) => (scroller.scrollTop = scrolled[index] ?? 0));
  }

  async #show(frame, upcoming) {
    const frames = this.#frames;
    if (!frames) return;
    if (this.#info.frames === 0) return this.stage.cover(blank("data", "This holds data, but no picture", el("p", {}, "Convert can save it in another format.")));
    const drawn = this.#draw(frames, frame).catch((error) => error);
    frames.prefetch(upcoming);
    this.stage.wait();
    const result = await drawn;
    if (frames !== this.#frames) return;
    if (result instanceof Error) {
      if (this.pane.image) return this.stage.tell(result.message);
      return this.stage.cover(blank("warning", "This frame cannot be drawn", el("p", { role: "alert" }, result.message)));
    }
    this.pane.show(...result);
    const keyed = this.#info.slices.map(({ name, keys }) => ({ name, key: keys.findLast((key) => key.frame <= frame) }));
    this.pane.outline(keyed.filter(({ key }) => this.#showSlices && key?.bounds.w > 0 && key.bounds.h > 0));
    this.stage.update();
  }

  /** Resolves to the frame and its onion skin. */
  async #draw(frames, frame) {
    const wanted = [frame, ...(this.#onionSkin ? this.timeline.player.neighbours : [])];
    const [image, ...neighbours] = await Promise.all(wanted.map((each) => frames.get(each)));
    return [image, neighbours.length > 0 ? await onionSkin(image, neighbours) : undefined];
  }

  #toggleOnionSkin() {
    if (!(this.#info?.frames > 1)) return;
    this.onionButton.ariaPressed = this.#onionSkin = !this.#onionSkin;
    this.legend.hidden = !this.#onionSkin;
    this.timeline.refresh();
  }

  #setSlices(shown) {
    this.#showSlices = shown;
    if (this.#info) this.#redraw();
  }
}

/** Ids mean the same layers only as long as this stays the same. */
function layerNames(stack) {
  return stack.map((layer) => `${layer.id}:${layer.name}(${layerNames(layer.children)})`).join();
}
