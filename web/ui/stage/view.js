// Where a picture lies in its room: the zoom and the pan, which several panes can share.

/** @typedef {{x: number, y: number}} Point */
/** @typedef {{width: number, height: number}} Size */

const STEPS = [1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64];
const MOST_ZOOM = 64;
/** Room left around a fitted picture, and how much of it a pan leaves in sight, in CSS pixels. */
const MARGIN = 24;

/** @param {number} value @param {number} least @param {number} most */
export function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}

/** The zoom at which a picture just fits. @param {Size} size @param {Size} room */
export function fittingZoom(size, room) {
  return Math.min(Math.max(room.width - MARGIN, 1) / size.width, Math.max(room.height - MARGIN, 1) / size.height);
}

export class View {
  zoom = 1;
  size = { width: 1, height: 1 };
  #room = { width: 1, height: 1 };
  /** The picture's centre, from the room's centre. */
  #pan = { x: 0, y: 0 };
  /** Until the user zooms or pans, the picture follows the room's size. */
  fitted = true;
  #changed;

  /** @param {() => void} changed */
  constructor(changed) {
    this.#changed = changed;
  }

  /** The picture's corner in the room. Whole pixels keep the edges crisp. */
  get corner() {
    return {
      x: Math.round((this.#room.width - this.size.width * this.zoom) / 2 + this.#pan.x),
      y: Math.round((this.#room.height - this.size.height * this.zoom) / 2 + this.#pan.y),
    };
  }

  /** A picture of another size is fitted anew. @param {Size} size @param {Size} room */
  resize(size, room) {
    const isNew = size.width !== this.size.width || size.height !== this.size.height;
    [this.size, this.#room] = [size, room];
    if (isNew || this.fitted) this.fit();
    else this.panBy({ x: 0, y: 0 });
  }

  fit() {
    const zoom = fittingZoom(this.size, this.#room);
    // Each of the picture's pixels covers a whole number of the screen's.
    const density = Math.max(1, Math.floor(devicePixelRatio));
    this.zoom = zoom >= 1 ? Math.min(Math.floor(zoom * density) / density, MOST_ZOOM) : zoom;
    [this.fitted, this.#pan] = [true, { x: 0, y: 0 }];
    this.#changed();
  }

  /** @param {number} direction @param {Point} [around] */
  step(direction, around) {
    const next = direction > 0 ? STEPS.find((zoom) => zoom > this.zoom) : STEPS.findLast((zoom) => zoom < this.zoom);
    this.zoomTo(next ?? this.zoom, around);
  }

  /** Keeps the point `around`, measured from the room's corner, where it is. @param {number} wanted @param {Point} [around] */
  zoomTo(wanted, around = { x: this.#room.width / 2, y: this.#room.height / 2 }) {
    const zoom = clamp(wanted, Math.min(fittingZoom(this.size, this.#room) / 2, 1 / 4), MOST_ZOOM);
    const growth = zoom / this.zoom - 1;
    this.zoom = zoom;
    this.panBy({
      x: (this.#pan.x + this.#room.width / 2 - around.x) * growth,
      y: (this.#pan.y + this.#room.height / 2 - around.y) * growth,
    });
  }

  /** @param {Point} by */
  panBy(by) {
    const reachX = Math.max((this.#room.width + this.size.width * this.zoom) / 2 - MARGIN, 0);
    const reachY = Math.max((this.#room.height + this.size.height * this.zoom) / 2 - MARGIN, 0);
    this.#pan = { x: clamp(this.#pan.x + by.x, -reachX, reachX), y: clamp(this.#pan.y + by.y, -reachY, reachY) };
    this.fitted = false;
    this.#changed();
  }

  /** Pans no further than it takes to bring a point of the room into sight. @param {Point} point */
  reveal({ x, y }) {
    const inset = MARGIN / 2;
    const by = { x: clamp(x, inset, this.#room.width - inset) - x, y: clamp(y, inset, this.#room.height - inset) - y };
    if (by.x !== 0 || by.y !== 0) this.panBy(by);
  }
}
