// The page before it has any files.
import { button } from "../controls.js";
import { el, icon } from "../dom.js";

/** @import { Screen } from "../screen.js" */
/** @import { Intake } from "./intake.js" */

const USES = [
  ["convert", "Convert", "Move art to another editor, or to GIF, PNG and WebP. See what changes before you download."],
  ["sheet", "Make a sheet", "Pack frames for Godot, Phaser, PixiJS or CSS, with their tags and timing."],
  ["compare", "Compare", "Play two versions in step, and find every pixel that changed."],
];

/** @param {Intake} intake @param {string} [wanted] The file that the address names. @returns {Screen} */
export function welcomeScreen(intake, wanted) {
  const pick = button("file", "Choose files", () => intake.pickFiles());
  pick.classList.add("primary");
  const element = el("div.welcome", {},
    el("section.dropzone", {},
      el("div.harbour", {}, el("img", { src: "icon.svg", alt: "", width: 96, height: 96 })),
      el("h2", {}, "Drop your pixel art here"),
      el("p", {}, wanted
        ? `This page keeps no files between visits. Open ${wanted} again to go on.`
        : "Pixquare, Aseprite, Pixelorama, KPix, Krita, Photoshop, Piskel and more. One file, or a whole folder."),
      el("div.actions", {}, pick, button("folder", "Choose a folder", () => intake.pickFolder()), button("picture", "Open the example", () => intake.addExample())),
      el("p.privacy", {}, icon("lock"), "Your files stay on this device. Nothing is uploaded.")),
    el("ul.uses", {}, USES.map(([name, title, text]) => el("li", {}, el("span.emblem", {}, icon(name)), el("h3", {}, title), el("p", {}, text)))));
  return { title: "pixferry", element };
}
