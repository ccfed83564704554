// The tree of folders, open along the way to the current one.
import { el, icon } from "../dom.js";
import { nameOf } from "../words.js";
import { byName } from "./sorts.js";

/** @import { Entry } from "../catalog.js" */

/** @param {Entry[]} entries @param {string} current @param {(folder: string) => string} addressOf */
export function folderLinks(entries, current, addressOf) {
  /** How many files are in and below each folder. @type {Map<string, number>} */
  const counts = new Map([["", entries.length]]);
  /** @type {Map<string, string[]>} */
  const children = new Map();
  for (const { file } of entries) {
    for (let folder = file.folder; folder; folder = parentOf(folder)) {
      if (!counts.has(folder)) children.set(parentOf(folder), [...(children.get(parentOf(folder)) ?? []), folder]);
      counts.set(folder, (counts.get(folder) ?? 0) + 1);
    }
  }

  /** @param {string} folder @param {number} depth @returns {HTMLElement[]} */
  function links(folder, depth) {
    const isOnWay = folder === "" || `${current}/`.startsWith(`${folder}/`);
    const isWithin = current === "" || folder.startsWith(`${current}/`);
    // A dropped folder is the only one at the root, and should not need opening.
    const isOpen = isOnWay || (isWithin && children.get(parentOf(folder))?.length === 1);
    const link = el("a", { href: addressOf(folder), ariaCurrent: folder === current ? "true" : null },
      icon(folder ? "folder" : "sheet"), el("span.name", { title: folder }, nameOf(folder) || "All files"), el("span.facts", {}, `${counts.get(folder)}`));
    link.style.setProperty("--depth", `${Math.min(Math.max(depth - 1, 0), 6)}`);
    // A narrow screen has room only for the way here and the ways on.
    link.classList.toggle("aside", !isOnWay && !isWithin);
    const below = isOpen ? (children.get(folder) ?? []).sort(byName) : [];
    return [link, ...below.flatMap((child) => links(child, depth + 1))];
  }
  return counts.size > 1 ? links("", 0) : [];
}

/** @param {string} folder */
function parentOf(folder) {
  return folder.slice(0, Math.max(folder.lastIndexOf("/"), 0));
}
