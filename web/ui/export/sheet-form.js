// The options of a sheet. They outlive the screen, so that the next sheet is made the same way.
import { field, option, tick } from "../controls.js";
import { el, fill } from "../dom.js";

/** @import { Backend, Options } from "../../backend/interface.js" */

/** @type {Record<string, string | undefined>} */
const LAYOUT_TITLES = { packed: "Packed", horizontal: "Horizontal strip", vertical: "Vertical strip", rows: "Rows", columns: "Columns" };

const number = (/** @type {number} */ least, /** @type {string} */ placeholder) => el("input", { type: "number", inputMode: "numeric", min: `${least}`, max: "4096", placeholder });
const box = () => el("input", { type: "checkbox" });

const preset = el("select");
const layout = el("select");
const maxSize = el("select", {}, option("", "No limit"), [256, 512, 1024, 2048, 4096, 8192].map((side) => option(side, `${side}×${side}`)));
const numbers = { columns: number(1, "Auto"), padding: number(0, "0"), border: number(0, "0"), extrude: number(0, "0") };
const boxes = { trim: box(), "power-of-two": box(), bleed: box() };
const columnsField = field("Columns", numbers.columns);

/** @param {Awaited<ReturnType<Backend["sheetChoices"]>>} choices @param {HTMLElement[]} shared The fields that Convert has too. */
export function sheetFields({ presets, layouts }, shared) {
  if (preset.length === 0) {
    fill(preset, option("", "None: only the picture"), presets.map(({ name, title }) => option(name, title)));
    fill(layout, layouts.map((name) => option(name, LAYOUT_TITLES[name] ?? name)));
    layout.value = "packed";
  }
  return [
    field("Engine", preset), field("Layout", layout), columnsField, ...shared, field("Page size", maxSize),
    el("div.trio", {}, field("Padding", numbers.padding), field("Border", numbers.border), field("Extrude", numbers.extrude)),
    el("div.ticks", {}, tick("Trim", boxes.trim), tick("Power of two", boxes["power-of-two"]), tick("Bleed", boxes.bleed)),
  ];
}

/** Only what differs from the command's defaults. Throws if a number makes no sense. @returns {Options} */
export function sheetOptions() {
  columnsField.hidden = !["rows", "columns"].includes(layout.value);
  const used = Object.entries(numbers).filter(([, input]) => input !== numbers.columns || !columnsField.hidden);
  const wrong = used.find(([, input]) => !input.validity.valid)?.[1];
  if (wrong) throw new Error(`${wrong.ariaLabel} must be a whole number from ${wrong.min} to ${wrong.max}.`);
  return Object.fromEntries([
    ["preset", preset.value],
    ["layout", layout.value !== "packed" && layout.value],
    ["max-size", maxSize.value],
    ...used.map(([name, input]) => [name, input.valueAsNumber]),
    ...Object.entries(boxes).map(([name, input]) => [name, input.checked]),
  ].filter(([, value]) => value));
}
