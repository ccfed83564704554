// Keys that work anywhere on a screen, unless the control in focus has a use for them.

/** @import { Keys } from "../screen.js" */

/** @param {() => Keys} keys Those that apply now. */
export function listenForKeys(keys) {
  document.addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase();
    // Some keyboards need AltGr or Option for the brackets.
    const isChord = (event.ctrlKey || event.metaKey || event.altKey) && !(event.altKey && "[]".includes(key));
    if (isChord || event.defaultPrevented || document.querySelector("dialog[open], :popover-open")) return;
    const action = event.target instanceof Element && belongsTo(event.target, key) ? undefined : keys()[key];
    if (!action) return;
    event.preventDefault();
    action();
  });
  // After a click, Space should play rather than press the same button again.
  document.addEventListener("click", ({ detail, target }) => {
    if (detail > 0 && target instanceof Element) target.closest("button")?.blur();
  });
}

/** @param {Element} control @param {string} key */
function belongsTo(control, key) {
  if (control.matches("input[type=search], input[type=number], select")) return true;
  if (key === " ") return control.matches(":is(button, input[type=checkbox], input[type=color], summary):focus-visible");
  return /^(arrow|home$|end$)/.test(key) && control.matches(".side input[type=range], pre");
}
