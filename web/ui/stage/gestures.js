// Fingers, pens, mice and wheels on a picture: drag to pan, pinch to zoom, and tap twice to fit.

/** @import { Point, View } from "./view.js" */

/** Wheel travel for one step of zoom, and the trackpad pinch that doubles it. */
const [WHEEL_STEP, PINCH_DOUBLING] = [60, 70];
/** A press that strays less than this, in CSS pixels, is a tap. */
const TAP_SLACK = 6;
const DOUBLE_TAP_MS = 300;

/** @param {Point} a @param {Point} b */
const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

/**
 * @param {HTMLElement} surface
 * @param {View} view
 * @param {(point: Point | null) => void} pointed Told what the user points at, from the surface's corner.
 */
export function listenForGestures(surface, view, pointed) {
  /** Where each pointer that is down was last. @type {Map<number, Point>} */
  const held = new Map();
  let isTap = false;
  let lastTap = { x: 0, y: 0, time: -Infinity };
  let wheelTravel = 0;

  /** @param {MouseEvent} event */
  function locate(event) {
    const box = surface.getBoundingClientRect();
    return { x: event.clientX - box.x, y: event.clientY - box.y };
  }

  surface.onpointerdown = (event) => {
    if (event.button !== 0) return;
    surface.setPointerCapture(event.pointerId);
    held.set(event.pointerId, locate(event));
    isTap = held.size === 1;
    pointed(isTap ? locate(event) : null);
  };

  surface.onpointermove = (event) => {
    const [from, to] = [held.get(event.pointerId), locate(event)];
    if (!from) return pointed(to);
    if (isTap && distance(from, to) < TAP_SLACK) return;
    isTap = false;
    held.set(event.pointerId, to);
    const other = [...held.values()].find((point) => point !== to);
    // Zooming about the middle of two fingers, and following that middle, keeps the picture under both.
    if (other) view.zoomTo((view.zoom * Math.max(distance(to, other), 1)) / Math.max(distance(from, other), 1), { x: (from.x + other.x) / 2, y: (from.y + other.y) / 2 });
    view.panBy({ x: (to.x - from.x) / held.size, y: (to.y - from.y) / held.size });
  };

  surface.onpointerup = (event) => {
    if (!held.delete(event.pointerId) || !isTap) return;
    const tap = { ...locate(event), time: event.timeStamp };
    const isSecond = tap.time - lastTap.time < DOUBLE_TAP_MS && distance(tap, lastTap) < 4 * TAP_SLACK;
    lastTap = isSecond ? { ...tap, time: -Infinity } : tap;
    if (isSecond && view.fitted) view.zoomTo(view.zoom * 2, tap);
    else if (isSecond) view.fit();
  };

  surface.onpointercancel = (event) => held.delete(event.pointerId);
  // A finger has to lift before its reading can be seen.
  surface.onpointerleave = (event) => event.pointerType === "touch" || pointed(null);

  surface.addEventListener("wheel", (event) => {
    event.preventDefault();
    // Browsers report a pinch on a trackpad as a wheel with Ctrl held.
    if (event.ctrlKey) return view.zoomTo(view.zoom * 2 ** (-event.deltaY / PINCH_DOUBLING), locate(event));
    wheelTravel += event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : Math.sign(event.deltaY) * WHEEL_STEP;
    if (Math.abs(wheelTravel) < WHEEL_STEP) return;
    view.step(-wheelTravel, locate(event));
    wheelTravel = 0;
  }, { passive: false });
}
