// Telling what an export keeps and loses, and handing it over.
import { callout } from "../controls.js";
import { el, fill, icon, iconButton } from "../dom.js";
import { Latest } from "../latest.js";
import { amount, dotted, fileSize } from "../words.js";

/** @import { Note, Offer, Report } from "../../backend/interface.js" */

/** Rows of a list that are laid out at a time. */
const BATCH = 100;
/** A download may wait for the user to name it, and needs its address until then. */
const LINK_LIFE_MS = 300_000;

/** A list that grows on request. @template T @param {string} kind Its class. @param {T[]} items @param {(item: T) => HTMLElement} row */
export function longList(kind, items, row) {
  const list = el(`ul.${kind}`);
  const more = el("button", { onclick: grow });
  function grow() {
    list.append(...items.slice(list.children.length, list.children.length + BATCH).map(row));
    Object.assign(more, { hidden: list.children.length === items.length, textContent: `Show more (${items.length - list.children.length} left)` });
  }
  grow();
  return el("div.stack", {}, list, more);
}

/** @param {Note[]} notes */
export function noteList(notes) {
  return longList("notes", notes, ({ kind, where, message }) => {
    const badge = el("span.badge", {}, kind);
    badge.dataset.kind = kind;
    return el("li", {}, badge, el("span", {}, el("b", {}, where), message !== kind && `${where && ": "}${message}`));
  });
}

/** @param {Report} report @param {string} whole What to say if all is kept. @param {string} [check] What reading the result back showed. */
export function findings({ losses, leftOut, warnings }, whole, check) {
  const checked = check && el("p", {}, check);
  const kept = leftOut.length > 0 ? "What you chose is kept" : whole;
  return el("div.stack", {},
    leftOut.length > 0 && callout("plain", "Only a part is saved", leftOut.map((sentence) => el("p", {}, sentence))),
    losses.length > 0 ? [callout("caution", amount(losses.length, "loss", "losses"), checked), noteList(losses)] : callout("good", kept, checked),
    warnings.length > 0 && longList("warnings", warnings, (warning) => el("li.warning", {}, warning)));
}

/** @param {Pick<Offer, "command" | "caveat">} offer */
export function commandBox({ command, caveat }) {
  // Lines break between words where they can, and not at hyphens.
  const code = el("code", {}, command.split(/( )/).map((word) => (word === " " ? word : el(word.startsWith("-") ? "span.switch" : "span", {}, word))));
  const said = el("span.facts", { role: "status" });
  const copy = iconButton("copy", "Copy the command", async () => {
    try {
      await navigator.clipboard.writeText(command);
      said.textContent = "Copied";
    } catch {
      // A page that is served without HTTPS has no clipboard.
      getSelection()?.selectAllChildren(code);
      said.textContent = "Selected, to copy by hand";
    }
  });
  return el("div.command", {}, el("div.command-head", {}, el("h2", {}, "Same as the command"), said, copy), el("pre", { tabIndex: 0 }, code), caveat && el("p.hint", {}, caveat));
}

/** The foot of a side panel: what there is to download, and the button that does it. */
export class DownloadBar {
  #fetching = new Latest();
  #name = el("b.name");
  #facts = el("span.facts");
  #fault = el("p.warning", { role: "alert" });
  #button = el("button.primary", { disabled: true }, icon("download"), "Download");
  /** On a small screen the report is out of sight, and nobody should download unaware of it. */
  #caveat = el("button.caveat", { hidden: true });
  element = el("div.download", {}, this.#fault, el("div.download-what", {}, this.#name, this.#facts), el("div.download-actions", {}, this.#caveat, this.#button));

  /** @param {HTMLElement} report */
  constructor(report) {
    this.#caveat.onclick = () => report.scrollIntoView({ block: "start" });
  }

  /** @param {string} why */
  withhold(why) {
    this.#fetching.cancel();
    this.#button.disabled = this.#caveat.hidden = true;
    this.#label("", why);
  }

  /** @param {Offer} offer @param {Report[]} reports @param {number} failed Files that are not in it. */
  offer(offer, reports, failed) {
    const outputs = reports.flatMap((report) => report.outputs);
    if (outputs.length === 0) return this.withhold("Nothing to download");
    const name = outputs.length === 1 ? outputs[0].name : `${amount(outputs.length, "file")} in a ZIP`;
    const size = fileSize(outputs.reduce((sum, { bytes }) => sum + bytes, 0));
    this.#label(name, size);
    const losses = reports.reduce((sum, report) => sum + report.losses.length, 0);
    const caveat = failed > 0 ? `${failed} left out` : losses > 0 && amount(losses, "loss", "losses");
    fill(Object.assign(this.#caveat, { hidden: !caveat }), caveat);
    this.#button.disabled = false;
    this.#button.onclick = () => this.#fetching.run(async (signal) => {
      this.#label(name, dotted(size, "packing…"));
      const { name: download, blob } = await offer.download(signal);
      signal.throwIfAborted();
      const href = URL.createObjectURL(blob);
      el("a", { href, download }).click();
      setTimeout(() => URL.revokeObjectURL(href), LINK_LIFE_MS);
      this.#label(name, size);
    }, (message) => this.#label(name, size, message));
  }

  /** @param {string} name @param {string} facts */
  #label(name, facts, fault = "") {
    fill(Object.assign(this.#name, { title: name }), name);
    fill(this.#facts, facts);
    fill(this.#fault, fault);
  }
}
