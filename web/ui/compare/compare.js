// Two files, and all that differs between them.
import { address, amendAddress } from "../address.js";
import { blank, button, callout, field, option } from "../controls.js";
import { el, fill } from "../dom.js";
import { commandBox, noteList } from "../export/report.js";
import { Latest } from "../latest.js";
import { amount, nameOf, runsOf } from "../words.js";
import { differs, PairView } from "./pair-view.js";

/** @import { Comparison } from "../../backend/interface.js" */
/** @import { Place } from "../address.js" */
/** @import { Catalog } from "../catalog.js" */

/** Runs of differing frames that get a button. The track marks them all. */
const MOST_RUNS = 48;

export class CompareScreen {
  title = "Compare";
  facts = el("span.facts");
  #catalog;
  #pickFiles;
  #view;
  #before;
  #after;
  #result = el("div.section.result");
  #status = el("div", { role: "status" });
  #comparing = new Latest();
  /** @type {(() => void)[]} */
  #unwatch = [];

  /** @param {Catalog} catalog @param {Place} place @param {() => void} pickFiles */
  constructor(catalog, place, pickFiles) {
    this.#catalog = catalog;
    this.#pickFiles = pickFiles;
    this.#view = new PairView(catalog.backend, ["Before", "After"]);
    this.keys = this.#view.keys;
    this.#before = this.#chooser(place.before);
    this.#after = this.#chooser(place.after);
    const swap = button("swap", "Swap", () => {
      [this.#before.value, this.#after.value] = [this.#after.value, this.#before.value];
      this.#chosen();
    });
    const form = el("div.section", {}, field("Before", this.#before), field("After", this.#after),
      el("div.field-actions", {}, swap, button("plus", "Open a file", pickFiles)));
    this.element = el("div.work", {}, this.#view.stage.element, this.#view.timeline.element,
      el("aside.side.wide", { ariaLabel: "Files and changes" }, form, this.#result));
    this.#start([place.before, place.after].find((key) => key && !catalog.get(key)));
  }

  /** New files fill the empty places, or else the second. @param {string[]} keys */
  addressWith(keys) {
    const [before, after] = [this.#before.value, this.#after.value];
    if (keys.length > 1) return address("compare", { before: keys[0], after: keys[1] });
    if (keys.length === 0 || keys[0] === before) return address("compare", { before, after });
    return address("compare", before ? { before, after: keys[0] } : { before: keys[0], after });
  }

  close() {
    this.#stop();
    this.#view.close();
  }

  #stop() {
    this.#comparing.cancel();
    for (const stop of this.#unwatch.splice(0)) stop();
  }

  /** @param {string} [key] */
  #chooser(key = "") {
    const select = el("select", { onchange: () => this.#chosen() }, option("", "Choose a file…"), this.#catalog.entries.map(({ file }) => option(file.key, file.key)));
    select.value = this.#catalog.get(key) ? key : "";
    return select;
  }

  #chosen() {
    amendAddress(address("compare", { before: this.#before.value, after: this.#after.value }));
    this.#start();
  }

  /** @param {string} [missing] A file that the address names, and that is not there. */
  #start(missing) {
    this.#stop();
    const keys = [this.#before.value, this.#after.value];
    fill(this.#result);
    this.facts.textContent = keys.every(Boolean) ? keys.map(nameOf).join(" → ") : "";
    if (!keys.every(Boolean)) {
      const text = missing ? `${missing} is not here. It may have been moved or renamed.` : "Choose from the files that are open, or drop another version here.";
      return this.#view.cover(blank("compare", keys.some(Boolean) ? "Compare it with what?" : "Choose two files", el("p", {}, text), button("file", "Choose a file", this.#pickFiles)));
    }
    const { backend } = this.#catalog;
    this.#unwatch = [...new Set(keys)].map((key) => backend.watch(key, () => this.#compare(keys, false), (error) => this.#view.stage.tell(error.message)));
    this.#compare(keys, true);
  }

  /** @param {string[]} keys @param {boolean} isNew If so, it opens on the first frame that differs. */
  #compare(keys, isNew) {
    this.#view.stage.wait("Comparing…");
    this.#comparing.run(async (signal) => {
      const { backend } = this.#catalog;
      const comparison = await backend.compare({ key: keys[0] }, { key: keys[1] }, signal);
      signal.throwIfAborted();
      this.#describe(comparison);
      if (comparison.pairs.length === 0) return this.#view.cover(blank("data", "No pictures to compare", el("p", {}, "One of these files holds data, but no picture.")));
      const names = nameOf(keys[0]) === nameOf(keys[1]) ? keys : keys.map(nameOf);
      const start = isNew ? Math.max(comparison.pairs.findIndex(differs), 0) : undefined;
      await this.#view.load(comparison, { names, start, tagged: await backend.outline({ key: keys[0] }, signal) }, signal);
    }, (message) => {
      fill(this.#result);
      this.#view.cover(blank("warning", "These cannot be compared", el("p", { role: "alert" }, message)));
    });
  }

  /** @param {Comparison} comparison */
  #describe({ equal, changes, pairs, command }) {
    const steps = pairs.flatMap((pair, step) => (differs(pair) ? [step] : []));
    const pixels = pairs.reduce((sum, pair) => sum + pair.pixels_changed, 0);
    const most = pairs.reduce((largest, pair) => Math.max(largest, pair.max_difference), 0);
    const runs = runsOf(steps);
    const jumps = runs.slice(0, MOST_RUNS).map(([from, to]) => el("button.chip", {
      ariaLabel: from === to ? `Go to frame ${from}` : `Go to frames ${from}–${to}`,
      onclick: () => this.#view.timeline.player.seek(from),
    }, from === to ? `${from}` : `${from}–${to}`));
    const isAll = steps.length === pairs.length;
    const some = `${steps.length} of ${pairs.length} frames ${steps.length === 1 ? "differs" : "differ"}`;
    const frames = isAll ? (pairs.length === 1 ? "The picture differs" : "Every frame differs") : some;
    fill(this.#status,
      equal && callout("good", "The files are the same"),
      !equal && steps.length === 0 && pairs.length > 0 && callout("good", "Every frame looks the same"),
      steps.length > 0 && callout("caution", frames, pixels > 0 && el("p", {}, `${amount(pixels, "pixel")} changed, by up to ${most} of 255.`),
        !isAll && el("div.chips", {}, jumps, runs.length > MOST_RUNS && `and ${runs.length - MOST_RUNS} more`)));
    fill(this.#result, this.#status, changes.length > 0 && [el("h2", {}, amount(changes.length, "change")), noteList(changes)], commandBox({ command, caveat: null }));
  }
}
