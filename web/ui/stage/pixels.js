// Pictures that the page derives from the library's frames, to show them and for nothing else.

/** Safari on an iPad draws nothing on a canvas with more pixels, or a longer side. */
const [MOST_PIXELS, LONGEST_SIDE] = [4096 * 4096, 16384];

/** A colour as the word that its bytes make in memory. @param {number} r @param {number} g @param {number} b */
const word = (r, g, b, a = 255) => (r | (g << 8) | (b << 16) | (a << 24)) >>> 0;
/** The legend in stage.css has the same colours. */
const [ADDED, REMOVED, CHANGED] = [word(46, 204, 113), word(255, 77, 94), word(255, 200, 40)];
const [EARLIER, LATER] = [word(255, 40, 70), word(20, 130, 255)];
const SKIN_ALPHA = 150;
const PIXELS_AT_ONCE = 1 << 20;

/** @param {ImageData} image */
function words({ data }) {
  return new Uint32Array(data.buffer, data.byteOffset, data.length / 4);
}

/** Colour under alpha 0 counts for nothing. @param {number} pixel */
const seen = (pixel) => (pixel >>> 24 === 0 ? 0 : pixel);

/** The image, or if no canvas would hold it, every second pixel of it, or third, and so on. @param {ImageData} image */
export function withinCanvasLimits(image) {
  const { width, height } = image;
  return thinned(image, Math.ceil(Math.max(Math.sqrt((width * height) / MOST_PIXELS), width / LONGEST_SIDE, height / LONGEST_SIDE)));
}

/** @param {ImageData} image @param {number} stride */
function thinned(image, stride) {
  if (stride <= 1) return image;
  const small = new ImageData(Math.ceil(image.width / stride), Math.ceil(image.height / stride));
  const [from, to] = [words(image), words(small)];
  for (let y = 0, at = 0; y < image.height; y += stride) {
    for (let x = 0; x < image.width; x += stride) to[at++] = from[y * image.width + x];
  }
  return small;
}

/** Does a job for each row, and lets the page answer the user in between. @param {ImageData} image @param {(y: number) => void} job */
async function eachRow({ width, height }, job) {
  const rowsAtOnce = Math.ceil(PIXELS_AT_ONCE / width);
  for (let y = 0; y < height; y++) {
    if (y > 0 && y % rowsAtOnce === 0) await new Promise((resolve) => setTimeout(resolve));
    job(y);
  }
}

/**
 * Ghosts to lay over a frame: the earlier one in red and the later one in blue, only where they differ from it.
 * Beneath the frame, opaque art would hide them.
 * @param {ImageData} frame @param {ImageData[]} neighbours
 */
export async function onionSkin(frame, [earlier, later]) {
  const skin = new ImageData(frame.width, frame.height);
  const [now, out] = [words(frame), words(skin)];
  const [past, future] = [words(earlier), words(later)];
  for (const [then, tint] of /** @type {const} */ ([[future, LATER], [past, EARLIER]])) {
    await eachRow(frame, (y) => {
      for (let at = y * frame.width, end = at + frame.width; at < end; at++) {
        if (seen(then[at]) === 0 || then[at] === now[at]) continue;
        // Where both neighbours agree, they show the backdrop that this frame's figure stands before.
        if (earlier !== later && past[at] === future[at] && seen(now[at]) !== 0) continue;
        const tinted = ((then[at] & 0xfcfcfc) >> 2) + 3 * ((tint & 0xfcfcfc) >> 2);
        out[at] = tinted | ((((then[at] >>> 24) * SKIN_ALPHA) >> 8) << 24);
      }
    });
  }
  return skin;
}

/**
 * Added, removed and changed pixels in bright colours, over a faint grey copy of the rest. The corners line up.
 * @param {ImageData | null} before @param {ImageData | null} after
 */
export async function changedPixels(before, after) {
  const [width, height] = [Math.max(before?.width ?? 1, after?.width ?? 1), Math.max(before?.height ?? 1, after?.height ?? 1)];
  const image = new ImageData(width, height);
  const [out, was, is] = [words(image), reader(before), reader(after)];
  let count = 0;
  await eachRow(image, (y) => {
    for (let x = 0, at = y * width; x < width; x++, at++) {
      const old = was(x, y);
      const now = is(x, y);
      if (old === now) {
        const grey = ((now & 255) * 2 + ((now >> 8) & 255) * 5 + ((now >> 16) & 255)) >> 3;
        out[at] = word(grey, grey, grey, (now >>> 24) / 3);
      } else {
        out[at] = old === 0 ? ADDED : now === 0 ? REMOVED : CHANGED;
        count++;
      }
    }
  });
  return { image, count };
}

/** @param {ImageData | null} image @returns {(x: number, y: number) => number} */
function reader(image) {
  if (!image) return () => 0;
  const [pixels, { width, height }] = [words(image), image];
  return (x, y) => (x < width && y < height ? seen(pixels[y * width + x]) : 0);
}

/** The colour of one pixel as `#rrggbbaa`. @param {ImageData} image @param {number} x @param {number} y */
export function colorAt({ data, width }, x, y) {
  const at = 4 * (y * width + x);
  return `#${Array.from(data.subarray(at, at + 4), (byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}
