// The orders that the gallery offers.

/** @import { Entry } from "../catalog.js" */
/** @typedef {{title: string, rank?: (entry: Entry) => number, group?: (entry: Entry) => string, needsSummary?: boolean}} Sort */

/** `walk 2` comes before `walk 10`. */
export const byName = new Intl.Collator("en", { numeric: true }).compare;

/** @param {Entry} entry */
const picture = ({ summary }) => (summary?.state === "picture" ? summary : { width: 0, height: 0, frames: 0 });

/** Groups go in order of name, and the highest rank comes first. */
export const SORTS = new Map(/** @type {[string, Sort][]} */ ([
  ["", { title: "Folder and name", group: ({ file }) => file.folder }],
  ["name", { title: "Name" }],
  ["format", { title: "Format", group: ({ summary }) => (summary?.state === "damaged" ? "Damaged" : (summary?.title ?? "Unread")), needsSummary: true }],
  ["modified", { title: "Newest", rank: ({ file }) => file.modified ?? 0 }],
  ["bytes", { title: "Largest file", rank: ({ file }) => file.bytes }],
  ["canvas", { title: "Largest canvas", rank: (entry) => picture(entry).width * picture(entry).height, needsSummary: true }],
  ["frames", { title: "Most frames", rank: (entry) => picture(entry).frames, needsSummary: true }],
]));

/** @param {Entry[]} entries @param {Sort} sort */
export function sorted(entries, { rank = () => 0, group = () => "" }) {
  return entries.toSorted((a, b) => byName(group(a), group(b)) || rank(b) - rank(a) || byName(a.file.name, b.file.name));
}
