// A sprite sheet of one file or many, drawn again at each change of its options.
import { blank, button, callout, option } from "../controls.js";
import { el, fill } from "../dom.js";
import { Latest, settle } from "../latest.js";
import { Pane } from "../stage/pane.js";
import { Stage } from "../stage/stage.js";
import { amount, dimensions, dotted } from "../words.js";
import { commandBox, DownloadBar, findings, longList } from "./report.js";
import { sheetFields, sheetOptions } from "./sheet-form.js";
import { Subject } from "./subject.js";

/** @import { Sheet } from "../../backend/interface.js" */
/** @import { Place } from "../address.js" */
/** @import { Catalog } from "../catalog.js" */

export class SheetScreen {
  #backend;
  #subject;
  #isStarted = false;
  #making = new Latest();
  #drawing = new Latest();
  #pane = new Pane("Sheet");
  #stage = new Stage(this.#pane);
  #pages = el("select", { ariaLabel: "Page", hidden: true });
  #form = el("div.section", { hidden: true, oninput: () => this.#make() });
  #report = el("div.stack", { role: "status" });
  #details = el("div.stack");
  #result = el("div.section.result", {}, this.#report, this.#details);
  #download = new DownloadBar(this.#result);
  keys = this.#stage.keys;
  element = el("div.work.pinned", {}, this.#stage.element, el("aside.side.wide", { ariaLabel: "Sheet options" }, this.#form, this.#result, this.#download.element));

  /** @param {Catalog} catalog @param {Place} place */
  constructor(catalog, place) {
    this.#backend = catalog.backend;
    this.#subject = new Subject(catalog, place, () => this.#load());
    this.title = this.#subject.title;
    this.facts = this.#subject.facts;
    fill(this.#stage.tools, this.#pages);
    this.#load();
  }

  close() {
    this.#making.cancel();
    this.#drawing.cancel();
    this.#subject.close();
    this.#stage.close();
  }

  #load() {
    this.#wait("Opening…");
    this.#making.run(async (signal) => {
      const [choices] = await Promise.all([this.#backend.sheetChoices(), this.#subject.load("Tag by tag", signal)]);
      signal.throwIfAborted();
      if (this.#form.hidden) fill(this.#form, sheetFields(choices, this.#subject.fields));
      this.#form.hidden = false;
      this.#make();
    }, (message) => this.#fail(message));
  }

  #make() {
    this.#wait("Packing…");
    this.#making.run(async (signal) => {
      const options = { ...sheetOptions(), ...this.#subject.options };
      if (this.#subject.isLarge && !this.#isStarted) return this.#ask();
      await settle(signal);
      const sheet = await this.#backend.sheet(this.#subject.sources, options, signal);
      signal.throwIfAborted();
      this.#present(sheet);
    }, (message) => this.#fail(message));
  }

  #ask() {
    const start = button("sheet", `Pack ${amount(this.#subject.sources.length, "file")}`, () => {
      this.#isStarted = true;
      this.#stage.cover(null);
      this.#make();
    });
    start.classList.add("primary");
    this.#stage.cover(blank("sheet", "One sheet of all these files?", el("p", {}, "To pack fewer, first open a folder or search in Files."), start));
    this.#download.withhold("Not packed yet");
  }

  /** @param {Sheet} sheet */
  #present(sheet) {
    const { pages, data, skipped } = sheet;
    const page = Math.max(Math.min(this.#pages.selectedIndex, pages.length - 1), 0);
    fill(this.#pages, pages.map((_, index) => option(index, `Page ${index + 1} of ${pages.length}`)));
    Object.assign(this.#pages, { selectedIndex: page, hidden: pages.length < 2, onchange: () => this.#draw(sheet) });
    const unfolded = this.#details.querySelector("details")?.open ?? false;
    this.#result.ariaBusy = null;
    fill(this.#report,
      skipped.length > 0 && callout("caution", `${amount(skipped.length, "file is", "files are")} not on the sheet`,
        longList("reasons", skipped, ({ key, reason }) => el("li", {}, reason.includes(key) ? reason : `${key}: ${reason}`))),
      findings(sheet, skipped.length > 0 ? "The others are packed" : "Every frame is packed", data.length === 0 ? "Choose an engine to get the tags and timing too." : undefined));
    fill(this.#details, commandBox(sheet),
      data.map(({ name, text }) => el("details.data", { open: unfolded }, el("summary", {}, name), el("pre", { tabIndex: 0 }, text))));
    this.#download.offer(sheet, [sheet], skipped.length);
    this.#draw(sheet);
  }

  /** @param {Sheet} sheet */
  #draw({ pages, frames }) {
    const page = pages[this.#pages.selectedIndex];
    this.#stage.wait();
    this.#drawing.run(async (signal) => {
      const image = await this.#backend.frame(page.source, 0, signal);
      signal.throwIfAborted();
      this.#pane.caption(page.name, dotted(dimensions(page), `${amount(frames, "frame")}${pages.length > 1 ? " in all" : ""}`));
      this.#pane.show(image);
      this.#stage.update();
    }, (message) => this.#stage.cover(blank("warning", "The sheet cannot be shown", el("p", { role: "alert" }, message))));
  }

  /** @param {string} what */
  #wait(what) {
    this.#drawing.cancel();
    this.#result.ariaBusy = "true";
    this.#stage.wait(what);
    this.#download.withhold(what);
  }

  /** @param {string} message */
  #fail(message) {
    this.#result.ariaBusy = null;
    for (const part of this.#result.children) fill(part);
    this.#stage.cover(blank("warning", "No sheet can be made", el("p", { role: "alert" }, message)));
    this.#download.withhold("Nothing to download");
  }
}
