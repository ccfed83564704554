// The divider between two pictures that lie over each other.
import { el, icon } from "../dom.js";
import { clamp } from "../stage/view.js";

/** In per cent of the room. @type {Record<string, number | undefined>} */
const KEY_MOVES = { ArrowLeft: -2, ArrowDown: -2, ArrowRight: 2, ArrowUp: 2, PageDown: -10, PageUp: 10, Home: -100, End: 100 };

/** @param {HTMLElement} room Gets the divider's place as `--swipe`. */
export function swipeHandle(room) {
  const handle = el("div.swipe", { role: "slider", tabIndex: 0, ariaLabel: "Divider", ariaValueMin: "0", ariaValueMax: "100" }, el("span", {}, icon("grip")));
  let place = 0;

  /** @param {number} percent */
  function move(percent) {
    place = clamp(percent, 0, 100);
    room.style.setProperty("--swipe", `${place}%`);
    handle.ariaValueNow = `${Math.round(place)}`;
  }

  handle.onpointerdown = (event) => handle.setPointerCapture(event.pointerId);
  handle.onpointermove = (event) => {
    const box = room.getBoundingClientRect();
    if (handle.hasPointerCapture(event.pointerId)) move((100 * (event.clientX - box.x)) / box.width);
  };
  handle.onkeydown = (event) => {
    const by = KEY_MOVES[event.key];
    if (!by) return;
    event.preventDefault();
    move(place + by);
  };
  move(50);
  return handle;
}
