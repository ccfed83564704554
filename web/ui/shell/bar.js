// The top of the page: what is open, the tabs between its screens, and the tools that are always there.
import { address } from "../address.js";
import { button } from "../controls.js";
import { el, fill, icon, iconButton } from "../dom.js";
import { showHelp } from "./help.js";
import { toggleTheme } from "./theme.js";

/** @import { Place } from "../address.js" */
/** @import { Screen } from "../screen.js" */
/** @import { Intake } from "./intake.js" */

export class Bar {
  #back = el("a.button.icon", { ariaLabel: "Back to the gallery", title: "Gallery (G)", hidden: true }, icon("back"));
  #home = el("a.home", { href: address(""), ariaLabel: "pixferry: all files" }, el("img", { src: "icon.svg", alt: "", width: 32, height: 32 }));
  heading = el("h1", { tabIndex: -1 });
  #titles = el("div.titles", {}, this.heading);
  #links = [el("a"), el("a"), el("a"), el("a")];
  #tabs = el("nav.tabs", { ariaLabel: "Screens", hidden: true }, this.#links);
  #clear;
  #open;

  /** @param {Intake} intake */
  constructor(intake) {
    this.#clear = button("close", "Close the added files", () => intake.clear());
    const menu = el("div.menu", { popover: "auto", onclick: () => menu.hidePopover() },
      button("file", "Files…", () => intake.pickFiles()), button("folder", "A folder…", () => intake.pickFolder()),
      button("picture", "The example", () => intake.addExample()), this.#clear);
    this.#open = el("button.open", { ariaLabel: "Open", popoverTargetElement: menu }, icon("plus"), el("span", {}, "Open"));
    const help = iconButton("help", "Keyboard", showHelp, "?");
    help.classList.add("help");
    this.element = el("header.bar", {},
      el("div.subject", {}, this.#home, this.#back, this.#titles), this.#tabs,
      el("div.tools", {}, this.#open, menu, iconButton("theme", "Light or dark", toggleTheme, "D"), help));
  }

  /** @param {Screen} screen @param {{any: boolean, added: boolean}} files */
  show(screen, files) {
    document.title = screen.title === "pixferry" ? screen.title : `${screen.title} · pixferry`;
    this.heading.textContent = this.heading.title = screen.title;
    this.heading.nextSibling?.remove();
    if (screen.facts) this.#titles.append(screen.facts);
    this.#tabs.hidden = this.#open.hidden = !files.any;
    this.#clear.hidden = !files.added;
  }

  /** Where a tab leads. @param {number} index */
  tab(index) {
    return this.#links[index].hash;
  }

  /** Points the tabs at the file or the folder in hand. @param {string} current @param {Place} place @param {string} gallery Where the gallery was left. */
  link(current, place, gallery) {
    const file = place.file ?? place.before;
    const subject = file ? { file } : { folder: place.folder, q: place.q };
    const tabs = [
      file ? ["view", "View", "picture", address("view", subject)] : ["", "Files", "folder", gallery],
      ["convert", "Convert", "convert", address("convert", subject)],
      ["sheet", "Sheet", "sheet", address("sheet", subject)],
      ["compare", "Compare", "compare", address("compare", { before: file, after: place.after })],
    ];
    tabs.forEach(([screen, label, picture, href], index) => {
      fill(Object.assign(this.#links[index], { href, ariaCurrent: screen === current ? "page" : null }), icon(picture), label);
    });
    Object.assign(this.#back, { href: gallery, hidden: !file });
    this.element.classList.toggle("of-file", Boolean(file));
  }
}
