// Every file in and below a folder, to search and sort.
import { address, amendAddress } from "../address.js";
import { wordsOf } from "../catalog.js";
import { blank, option } from "../controls.js";
import { el, fill, icon } from "../dom.js";
import { Latest } from "../latest.js";
import { amount, dotted, fileSize, nameOf } from "../words.js";
import { Card } from "./card.js";
import { folderLinks } from "./folders.js";
import { sorted, SORTS } from "./sorts.js";

/** @import { Place } from "../address.js" */
/** @import { Catalog, Entry } from "../catalog.js" */
/** @import { Sort } from "./sorts.js" */

/** Cards are laid out this many at a time, as the end comes near. */
const BATCH = 600;
/** While files are being read, the list follows this often. */
const UPDATE_MS = 300;

/** Where the gallery was left, its files in order, and the file that was opened since. */
export const lastVisit = { address: address(""), order: /** @type {string[]} */ ([]), opened: "" };
/** How far each address was scrolled. @type {Map<string, {top: number, limit: number}>} */
const scrolls = new Map();

export class GalleryScreen {
  #catalog;
  #place;
  /** @type {Map<Entry, Card>} */
  #cards = new Map();
  /** @type {WeakMap<Element, Card>} */
  #cardOf = new WeakMap();
  /** What is laid out, to tell whether it has to be again. @type {string | null} */
  #layout = null;
  /** The folder's files, and the sort that put them in order. @type {{entries: Entry[], by?: Sort}} */
  #ordered = { entries: [] };
  #limit = BATCH;
  #reading = new Latest();
  /** @type {number | undefined} */
  #timer;

  #search = el("input", { type: "search", placeholder: "Search names and tags", ariaLabel: "Search", oninput: () => this.#amend() });
  #sort = el("select", { ariaLabel: "Sort by", onchange: () => this.#amend() }, [...SORTS].map(([name, { title }]) => option(name, title)));
  #damaged = el("button.damaged", { hidden: true, onclick: () => this.#toggleDamaged() });
  #folders = el("nav.folders", { ariaLabel: "Folders" });
  #list = el("div.cards");
  #end = el("div.end");
  #scroller = el("div.shelf", {}, this.#list, this.#end);
  #sight = new IntersectionObserver((changes) => changes.forEach((change) => this.#sighted(change)), { root: this.#scroller, rootMargin: "400px" });
  facts = el("span.facts", { role: "status" });
  element = el("div.gallery", {}, this.#folders,
    el("div.toolbar", {}, el("div.search", {}, icon("search"), this.#search), this.#damaged, this.#sort), this.#scroller);
  keys = { "/": () => this.#search.select() };

  /** @param {Catalog} catalog @param {Place} place */
  constructor(catalog, { folder = "", q = "", sort = "" }) {
    this.#catalog = catalog;
    this.#place = { folder, q, sort: SORTS.has(sort) ? sort : "" };
    this.title = nameOf(folder) || "All files";
    [this.#search.value, this.#sort.value] = [q, this.#place.sort];
    this.#search.onkeydown = ({ key }) => {
      if (key === "Enter") this.#list.querySelector("a")?.click();
    };
    lastVisit.address = address("", this.#place);
    this.#limit = scrolls.get(lastVisit.address)?.limit ?? BATCH;
    this.#linkFolders();
    this.#update();
    this.#reading.run((signal) => catalog.summarize(catalog.find({ folder }), signal, (entry) => {
      this.#cards.get(entry)?.describe();
      this.#updateSoon();
    }), (message) => (this.facts.textContent = message));
  }

  shown() {
    this.#scroller.scrollTop = scrolls.get(lastVisit.address)?.top ?? 0;
    const opened = this.#catalog.get(lastVisit.opened);
    const card = opened && this.#cards.get(opened)?.element;
    this.#folders.querySelector("[aria-current]")?.scrollIntoView({ block: "nearest", inline: "nearest" });
    card?.focus({ preventScroll: true });
    lastVisit.opened = "";
  }

  close() {
    scrolls.set(lastVisit.address, { top: this.#scroller.scrollTop, limit: this.#limit });
    this.#reading.cancel();
    this.#sight.disconnect();
    clearTimeout(this.#timer);
    for (const card of this.#cards.values()) card.leave();
  }

  #amend() {
    Object.assign(this.#place, { q: this.#search.value, sort: this.#sort.value });
    amendAddress((lastVisit.address = address("", this.#place)));
    [this.#limit, this.#scroller.scrollTop] = [BATCH, 0];
    this.#linkFolders();
    this.#update();
  }

  #toggleDamaged() {
    this.#search.value = this.#place.q === "damaged" ? "" : "damaged";
    this.#amend();
  }

  #linkFolders() {
    fill(this.#folders, folderLinks(this.#catalog.entries, this.#place.folder, (folder) => address("", { ...this.#place, folder })));
  }

  /** @param {IntersectionObserverEntry} change */
  #sighted({ target, isIntersecting }) {
    const card = this.#cardOf.get(target);
    if (isIntersecting) card?.enter(() => this.#updateSoon());
    else card?.leave();
    if (target === this.#end && isIntersecting && this.#limit < lastVisit.order.length) {
      this.#limit += BATCH;
      this.#update();
    }
  }

  #updateSoon() {
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      this.#update();
    }, UPDATE_MS);
  }

  #update() {
    const { folder, q, sort: sortName } = this.#place;
    const sort = SORTS.get(sortName) ?? { title: "" };
    if (sort !== this.#ordered.by || sort.needsSummary) this.#ordered = { entries: sorted(this.#catalog.find({ folder }), sort), by: sort };
    const [all, matches] = [this.#ordered.entries, new Set(this.#catalog.find(this.#place))];
    const found = all.filter((entry) => matches.has(entry));
    const unread = all.filter(({ summary }) => !summary).length;
    const damaged = all.filter(({ summary }) => summary?.state === "damaged").length;
    lastVisit.order = found.map(({ file }) => file.key);

    const isPartial = unread > 0 && Boolean(q || sort.needsSummary);
    const count = found.length === all.length ? amount(all.length, "file") : `${found.length} of ${amount(all.length, "file")}`;
    const facts = dotted(count, isPartial ? `${unread} still to read` : fileSize(found.reduce((sum, { file }) => sum + file.bytes, 0)));
    this.facts.ariaBusy = `${isPartial}`;
    if (this.facts.textContent !== facts) this.facts.textContent = facts;
    fill(Object.assign(this.#damaged, { hidden: damaged === 0, ariaPressed: `${q === "damaged"}` }), icon("warning"), `${damaged} damaged`);

    /** @type {Map<string, Card[]>} */
    const groups = new Map();
    const words = wordsOf(q);
    for (const entry of found.slice(0, this.#limit)) {
      const [name, card] = [sort.group?.(entry) ?? "", this.#card(entry)];
      card.explain(words);
      if (!groups.get(name)?.push(card)) groups.set(name, [card]);
    }
    const layout = JSON.stringify([found.length === 0 && isPartial, [...groups].map(([name, cards]) => [name, cards.map(({ entry }) => entry.file.key)])]);
    if (layout !== this.#layout) this.#layOut(groups, isPartial);
    this.#layout = layout;
  }

  /** @param {Map<string, Card[]>} groups @param {boolean} isPartial */
  #layOut(groups, isPartial) {
    const focused = document.activeElement;
    const nothing = isPartial ? blank("search", "Searching tags…") : blank("search", "No file matches", el("p", {}, "The search looks at names, folders, formats and tags."));
    fill(this.#list, groups.size === 0 ? nothing : [...groups].flatMap(([name, cards]) => [
      name !== "" && name !== this.#place.folder && el("h2", {}, name.replaceAll("/", " / ")),
      el("div.grid", {}, cards.map(({ element }) => element)),
    ]));
    if (focused instanceof HTMLElement && this.#list.contains(focused)) focused.focus({ preventScroll: true });
    this.#sight.observe(this.#end);
  }

  /** @param {Entry} entry */
  #card(entry) {
    let card = this.#cards.get(entry);
    if (!card) {
      this.#cards.set(entry, (card = new Card(this.#catalog, entry)));
      this.#cardOf.set(card.element, card);
      this.#sight.observe(card.element);
    }
    return card;
  }
}
