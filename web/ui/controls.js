// Controls and messages that several screens share.
import { el, icon } from "./dom.js";

/** @import { Children } from "./dom.js" */

/** @param {string} name An icon's. @param {string} label @param {() => void} onclick */
export function button(name, label, onclick) {
  return el("button", { type: "button", onclick }, icon(name), el("span", {}, label));
}

/** @param {string | number} value @param {string} text */
export function option(value, text) {
  return el("option", { value: `${value}` }, text);
}

/** @param {string} label @param {HTMLElement} control */
export function field(label, control) {
  control.ariaLabel = label;
  return el("label.field", {}, el("span", {}, label), control);
}

/** @param {string} label @param {HTMLInputElement} box */
export function tick(label, box) {
  return el("label.tick", {}, box, label);
}

/** Buttons of which one is pressed. @template {string} T @param {string} label @param {[T, string][]} choices @param {(value: T) => void} chosen */
export function segments(label, choices, chosen) {
  const buttons = choices.map(([value, text]) => el("button", { onclick: () => chosen(value) }, text));
  return {
    element: el("div.segments", { role: "group", ariaLabel: label }, buttons),
    press: (/** @type {T} */ value) => buttons.forEach((each, index) => (each.ariaPressed = `${choices[index][0] === value}`)),
  };
}

const TONE_ICONS = { good: "check", plain: "info", caution: "warning", bad: "warning" };

/** @param {keyof typeof TONE_ICONS} tone @param {string} title @param {Children} more */
export function callout(tone, title, ...more) {
  return el(`div.callout.${tone}`, {}, icon(TONE_ICONS[tone]), el("div", {}, el("b", {}, title), ...more));
}

/** What stands in place of a screen's content. @param {string} name An icon's. @param {string} title @param {Children} more */
export function blank(name, title, ...more) {
  return el("div.blank", {}, el("span.emblem", {}, icon(name)), el("h2", {}, title), ...more);
}
