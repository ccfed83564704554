// The shell: which screen the address asks for, and the keys that lead between them.
import { connect } from "../backend/index.js";
import { address, amendAddress, currentAddress } from "./address.js";
import { Catalog } from "./catalog.js";
import { CompareScreen } from "./compare/compare.js";
import { blank } from "./controls.js";
import { el, fill } from "./dom.js";
import { ConvertScreen } from "./export/convert.js";
import { SheetScreen } from "./export/sheet.js";
import { GalleryScreen, lastVisit } from "./gallery/gallery.js";
import { Latest, messageOf } from "./latest.js";
import { Bar } from "./shell/bar.js";
import { showHelp } from "./shell/help.js";
import { Intake } from "./shell/intake.js";
import { listenForKeys } from "./shell/keyboard.js";
import { restoreTheme, toggleTheme } from "./shell/theme.js";
import { welcomeScreen } from "./shell/welcome.js";
import { SpriteScreen } from "./sprite/sprite.js";
import { nameOf } from "./words.js";

/** @import { Backend } from "../backend/interface.js" */
/** @import { Keys, Screen } from "./screen.js" */

class App {
  #routing = new Latest();
  #main = el("main");
  #catalog;
  #intake;
  #bar;
  /** @type {Screen | undefined} */
  #screen;

  /** @type {Keys} */
  #keys = {
    "?": showHelp,
    "[": () => this.#stepFile(-1),
    "]": () => this.#stepFile(1),
    "/": () => this.#go(lastVisit.address).then(() => this.#screen?.keys?.["/"]?.()),
    d: toggleTheme,
    g: () => this.#go(lastVisit.address),
    escape: () => this.#go(lastVisit.address),
    v: () => this.#go(this.#bar.tab(0)),
    s: () => this.#go(this.#bar.tab(1)),
    h: () => this.#go(this.#bar.tab(2)),
    c: () => this.#go(this.#bar.tab(3)),
  };

  /** @param {Backend} backend */
  constructor(backend) {
    this.#catalog = new Catalog(backend);
    this.#intake = new Intake(backend, (keys) => this.#added(keys));
    this.#bar = new Bar(this.#intake);
    document.body.prepend(this.#bar.element, this.#main, ...this.#intake.elements);
    listenForKeys(() => ({ ...this.#keys, ...this.#screen?.keys }));
    addEventListener("hashchange", () => this.#route());
    addEventListener("addressamended", () => this.#link());
    this.#route();
  }

  /** @param {string} hash */
  async #go(hash) {
    if (hash === (location.hash || address(""))) return;
    history.pushState(null, "", hash);
    await this.#route();
  }

  #route() {
    return this.#routing.run(async (signal) => {
      const { screen, place } = currentAddress();
      const wanted = place.file ?? place.before;
      if (!wanted || !this.#catalog.get(wanted)) await this.#catalog.refresh();
      signal.throwIfAborted();
      const { entries } = this.#catalog;
      // The first release named a file by its place in the list, and a lone file needs no gallery.
      const meant = /^\d+$/.test(screen) ? entries[Number(screen)] : !location.hash && entries.length === 1 && entries[0];
      if (meant) amendAddress(address("view", { file: meant.file.key }));
      this.#show(() => this.#build());
    }, (message) => this.#show(() => ({ title: "pixferry", element: failure(message) })));
  }

  /** @returns {Screen} */
  #build() {
    const [{ screen, place }, catalog] = [currentAddress(), this.#catalog];
    if (catalog.entries.length === 0) return welcomeScreen(this.#intake, place.file);
    if (screen === "compare") return new CompareScreen(catalog, place, () => this.#intake.pickFiles());
    const entry = place.file ? catalog.get(place.file) : undefined;
    if (place.file && !entry) {
      const back = el("a.button", { href: address("") }, "See all files");
      return { title: nameOf(place.file), element: blank("search", "This file is not here", el("p", {}, `${place.file} may have been moved or renamed.`), back) };
    }
    if (entry) lastVisit.opened = entry.file.key;
    if (screen === "convert") return new ConvertScreen(catalog, place);
    if (screen === "sheet") return new SheetScreen(catalog, place);
    if (screen === "view" && entry) return new SpriteScreen(catalog, entry.file);
    if (screen !== "") amendAddress(address(""));
    return new GalleryScreen(catalog, currentAddress().place);
  }

  /** The old screen closes first, since it leaves choices for the new one. @param {() => Screen} build */
  #show(build) {
    const isFirst = !this.#screen;
    this.#screen?.close?.();
    const screen = (this.#screen = build());
    const { entries } = this.#catalog;
    this.#bar.show(screen, { any: entries.length > 0, added: entries.some(({ file }) => file.added) });
    this.#link();
    fill(this.#main, screen.element);
    this.#main.scrollTop = 0;
    screen.shown?.();
    if (!isFirst && document.activeElement === document.body) this.#bar.heading.focus();
  }

  #link() {
    const { screen, place } = currentAddress();
    this.#bar.link(screen, this.#catalog.entries.length > 0 ? place : {}, lastVisit.address);
  }

  /** @param {string[]} keys */
  async #added(keys) {
    await this.#catalog.refresh(true);
    const { place } = currentAddress();
    const named = [place.file, place.before, place.after].flatMap((key) => key || []);
    const stillHolds = named.every((key) => this.#catalog.get(key)) && this.#catalog.find({ folder: place.folder }).length > 0;
    // A texture, a newer copy of the file in hand, or what a bookmark was waiting for, leads nowhere new.
    const stays = stillHolds && (keys.length === 0 || (named.length > 0 && named.every((key) => keys.includes(key))));
    const onward = this.#screen?.addressWith?.(keys) ?? (keys.length === 1 ? address("view", { file: keys[0] }) : address(""));
    const next = stays ? location.hash : onward;
    if (next !== location.hash) history.pushState(null, "", next);
    await this.#route();
  }

  /** Goes through the files in the gallery's order, and stays on the same screen. @param {number} by */
  #stepFile(by) {
    const { screen, place: { file = "" } } = currentAddress();
    const listed = lastVisit.order.filter((key) => this.#catalog.get(key));
    const order = listed.includes(file) || (!file && listed.length > 0) ? listed : this.#catalog.entries.map((entry) => entry.file.key);
    const next = order.at((file ? order.indexOf(file) + by : Math.min(by, 0)) % order.length);
    if (next) this.#go(address(file ? screen : "view", { file: next }));
  }
}

/** @param {string} message */
function failure(message) {
  return blank("warning", "pixferry cannot go on", el("p", {}, message), el("button", { onclick: () => location.reload() }, "Try again"));
}

restoreTheme();
connect().then((backend) => new App(backend), (error) => document.body.prepend(el("main", {}, failure(messageOf(error)))));
