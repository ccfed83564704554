// Converting one file or many. The losses and the result show first, and only then is anything downloaded.
import { address } from "../address.js";
import { differs, PairView } from "../compare/pair-view.js";
import { blank, button, callout, field, option } from "../controls.js";
import { el, fill, icon } from "../dom.js";
import { Latest, settle } from "../latest.js";
import { amount, nameOf } from "../words.js";
import { commandBox, DownloadBar, findings, longList } from "./report.js";
import { Subject } from "./subject.js";

/** @import { Conversion, Converted, Target } from "../../backend/interface.js" */
/** @import { Place } from "../address.js" */
/** @import { Catalog } from "../catalog.js" */
/** @typedef {Conversion["files"][number]} Outcome */

/** @type {[Target["group"], string][]} */
const GROUPS = [["editor", "Editors"], ["animation", "Animations"], ["still", "A picture for each frame"], ["palette", "Palettes"], ["data", "Data"]];

/** The format that the user chose last. */
let lastFormat = "";

export class ConvertScreen {
  #backend;
  #subject;
  #view;
  /** @type {Target[]} */
  #targets = [];
  #converting = new Latest();
  #previewing = new Latest();
  #format = el("select");
  #keep = el("select", {}, option("layers", "Layers: stay editable"), option("look", "Look: merge layers if need be"));
  #keepField = field("Keep", this.#keep);
  #sheetHint = el("p.hint.indented");
  #form = el("div.section", { hidden: true, onchange: () => this.#changed() });
  #offer = el("div.stack");
  #files = el("div.stack");
  #report = el("div.stack", { role: "status" });
  #command = el("div.stack");
  #result = el("div.section.result", {}, this.#offer, this.#files, this.#report, this.#command);
  #download = new DownloadBar(this.#result);

  /** @param {Catalog} catalog @param {Place} place */
  constructor(catalog, place) {
    this.#backend = catalog.backend;
    this.#subject = new Subject(catalog, place, () => this.#load());
    this.#view = new PairView(catalog.backend, ["Source", "Result"]);
    this.title = this.#subject.title;
    this.facts = this.#subject.facts;
    this.keys = this.#view.keys;
    fill(this.#sheetHint, "For a game engine, ", el("a", { href: address("sheet", place) }, "make a sprite sheet"), ".");
    fill(this.#form, field("Format", this.#format), this.#subject.fields, this.#keepField, this.#sheetHint);
    this.element = el("div.work", {}, this.#view.stage.element, this.#view.timeline.element,
      el("aside.side.wide", { ariaLabel: "Conversion" }, this.#form, this.#result, this.#download.element));
    this.#load();
  }

  close() {
    this.#converting.cancel();
    this.#previewing.cancel();
    this.#subject.close();
    this.#view.close();
  }

  get #isForEditor() {
    return this.#targets.find(({ name }) => name === this.#format.value)?.group === "editor";
  }

  #load() {
    this.#wait("Opening…");
    this.#converting.run(async (signal) => {
      await this.#subject.load("A file for each tag", signal);
      const targets = await this.#backend.targets(this.#subject.sources, signal);
      signal.throwIfAborted();
      if (targets.length === 0) throw new Error("No format can hold what is here.");
      const wanted = [this.#format.value, lastFormat, this.#subject.outline?.frames === 1 ? "png" : "gif", targets[0].name];
      this.#targets = targets;
      fill(this.#format, GROUPS.map(([group, label]) => {
        const members = targets.filter((target) => target.group === group);
        return members.length > 0 && el("optgroup", { label }, members.map(({ name, title, extension }) => option(name, `${title} (.${extension})`)));
      }));
      this.#format.value = wanted.find((name) => targets.some((target) => target.name === name)) ?? "";
      this.#form.hidden = false;
      this.#prepare();
    }, (message) => this.#fail(message));
  }

  #changed() {
    lastFormat = this.#format.value;
    this.#prepare();
  }

  #prepare() {
    this.#keepField.hidden = !this.#isForEditor || this.#subject.isData;
    this.#sheetHint.hidden = this.#subject.isData;
    if (!this.#subject.isLarge) return this.#convert();
    this.#converting.cancel();
    const files = amount(this.#subject.sources.length, "file");
    const start = button("convert", `Convert ${files}`, () => this.#convert());
    start.classList.add("primary");
    this.#clear(blank("convert", "Choose a format, then convert", el("p", {}, "You will see each result and its losses before anything is downloaded."), start), "Not converted yet");
  }

  #convert() {
    const { sources, options, isLarge } = this.#subject;
    const keep = this.#isForEditor && this.#keep.value === "look" && { keep: "look" };
    const bar = el("progress", { max: sources.length, value: 0, ariaLabel: "Files converted" });
    if (isLarge) this.#view.cover(blank("convert", "Converting…", bar, button("close", "Stop", () => this.#prepare())));
    this.#wait("Converting…");
    this.#converting.run(async (signal) => {
      await settle(signal);
      const onProgress = (/** @type {number} */ done, /** @type {number} */ total) => {
        bar.value = done;
        if (total > 1 && !signal.aborted) this.#download.withhold(`Converting ${done} of ${total}…`);
      };
      const conversion = await this.#backend.convert(sources, { to: this.#format.value, ...options, ...keep }, { signal, onProgress });
      signal.throwIfAborted();
      this.#present(conversion);
    }, (message) => this.#fail(message));
  }

  /** @param {Conversion} conversion */
  #present(conversion) {
    const { files } = conversion;
    const converted = files.filter(isConverted);
    const helped = converted.filter(({ keepLookHelps }) => keepLookHelps);
    const keepLook = el("button.primary", { onclick: () => this.#keepLook() }, "Keep the look");
    this.#result.ariaBusy = null;
    fill(this.#offer, helped.length > 0 && this.#keep.value !== "look" &&
      callout("caution", files.length === 1 ? "The result looks different" : `${amount(helped.length, "result looks", "results look")} different`,
        el("p", {}, "That editor draws these layers another way. Merging some of them helps."), keepLook));
    const troubled = files.toSorted((a, b) => severity(b) - severity(a));
    const first = helped[0] ?? troubled.find(isConverted) ?? files[0];
    fill(this.#files, files.length > 1 && this.#list(troubled, first));
    fill(this.#command, converted.length > 0 && commandBox(conversion));
    this.#download.offer(conversion, converted, files.length - converted.length);
    this.#inspect(first, files.length > 1);
  }

  #keepLook() {
    this.#keep.value = "look";
    this.#keep.focus({ preventScroll: true });
    this.#convert();
  }

  /** @param {Outcome[]} files @param {Outcome} first */
  #list(files, first) {
    const [failed, lossy] = [2, 1].map((level) => files.filter((file) => severity(file) === level).length);
    const list = longList("outcomes", files, (file) => {
      const state = isConverted(file) ? (file.losses.length > 0 ? amount(file.losses.length, "loss", "losses") : "No loss") : "Failed";
      const row = el(`button.row.${["good", "caution", "bad"][severity(file)]}`, { ariaPressed: `${file === first}`, title: file.key },
        icon(["check", "warning", "close"][severity(file)]), el("span.name", {}, nameOf(file.key)), el("span.facts", {}, state));
      row.onclick = () => {
        for (const other of list.querySelectorAll(".row")) other.ariaPressed = `${other === row}`;
        this.#inspect(file, true);
      };
      return el("li", {}, row);
    });
    list.classList.add("list");
    const tally = [`${files.length - failed} of ${files.length} converted`, lossy > 0 && `${lossy} with losses`];
    return [el("h2", {}, tally.filter(Boolean).join(", ")), list];
  }

  /** @param {Outcome} file @param {boolean} isOneOfMany */
  #inspect(file, isOneOfMany) {
    const heading = isOneOfMany && el("h2.verbatim", {}, file.key);
    this.#previewing.cancel();
    if (!isConverted(file)) {
      fill(this.#report, isOneOfMany && [heading, callout("bad", "Left out of the download")]);
      return this.#view.cover(failure(file.error));
    }
    const { picture, outputs } = file;
    const check = !picture || this.#subject.isData ? undefined : (picture.pixels_changed === 0
      ? "Read back, every frame looks the same."
      : `Read back, ${amount(picture.pixels_changed, "pixel differs", "pixels differ")}, by up to ${picture.max_difference} of 255.`);
    const group = this.#targets.find(({ name }) => name === this.#format.value)?.group;
    const whole = { editor: "Nothing is lost", animation: "Every colour and duration is kept", still: "Every colour is kept", palette: "The colours are kept", data: "No loss was found" };
    fill(this.#report, heading, findings(file, whole[group ?? "data"], check));
    this.#view.stage.wait();
    this.#previewing.run(async (signal) => {
      const pairing = await file.preview(signal);
      signal.throwIfAborted();
      if (!pairing?.pairs.length) return this.#view.cover(blank("file", "Ready to download", el("p", {}, "This result is not a picture that can be shown here.")));
      const differing = pairing.pairs.findIndex(differs);
      const names = [nameOf(file.key), outputs.length === 1 ? nameOf(outputs[0].name) : amount(outputs.length, "file")];
      const tagged = "tag" in this.#subject.options ? null : this.#subject.outline;
      await this.#view.load(pairing, { names, start: differing < 0 ? undefined : differing, tagged }, signal);
    }, (message) => this.#view.cover(blank("warning", "The result cannot be shown", el("p", { role: "alert" }, message))));
  }

  /** @param {string} what */
  #wait(what) {
    this.#previewing.cancel();
    this.#result.ariaBusy = "true";
    this.#view.timeline.player.pause();
    this.#view.stage.wait(what);
    this.#download.withhold(what);
  }

  /** @param {string} message */
  #fail(message) {
    this.#clear(failure(message), "Nothing to download");
  }

  /** @param {HTMLElement} message @param {string} why There is no download. */
  #clear(message, why) {
    this.#previewing.cancel();
    this.#result.ariaBusy = null;
    for (const part of this.#result.children) fill(part);
    this.#view.cover(message);
    this.#download.withhold(why);
  }
}

/** @param {Outcome} file @returns {file is Converted} */
function isConverted(file) {
  return file.error === undefined;
}

/** @param {Outcome} file */
function severity(file) {
  return isConverted(file) ? Math.min(file.losses.length, 1) : 2;
}

/** @param {string} message */
function failure(message) {
  return blank("warning", "This cannot be converted", el("p", { role: "alert" }, message));
}
