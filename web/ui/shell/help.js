// The list of keys.
import { el, iconButton } from "../dom.js";

/** @type {Record<string, [string, string][]>} */
const KEYS = {
  Playing: [["Space", "Play or pause"], ["← →", "Step a frame"], ["Home End", "First or last frame"], ["T", "Next tag"], ["O", "Onion skin"], ["L", "Slices"]],
  Looking: [["+ −", "Zoom; or scroll, or pinch"], ["0 1", "Fit, or actual size"], ["Tab", "Onto the picture, where arrows read pixels"], ["M", "Next way to compare"], ["D", "Light or dark"]],
  Going: [["G /", "Gallery, and its search"], ["[ ]", "Previous or next file"], ["V", "View"], ["S", "Convert and save"], ["H", "Sheet"], ["C", "Compare"]],
};

export function showHelp() {
  const groups = Object.entries(KEYS).map(([title, rows]) => el("section", {}, el("h3", {}, title),
    el("dl", {}, rows.flatMap(([keys, action]) => [el("dt", {}, keys.split(" ").map((key) => el("kbd", {}, key))), el("dd", {}, action)]))));
  const dialog = el("dialog", { ariaLabel: "Keyboard", onclose: () => dialog.remove() },
    el("div.dialog-head", {}, el("h2", {}, "Keyboard"), iconButton("close", "Close", () => dialog.close())), el("div.keys", {}, groups));
  document.body.append(dialog);
  dialog.showModal();
}
