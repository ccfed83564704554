// The files that the front end's tests open. All are made here, or from the example.
import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import { pixferry, root } from "./support.mjs";

export const example = join(root, "examples/art/ferry.px");
export const MARKUP = "<img src=x onerror=alert(1)>";
export const LONG_NAME = "the_lighthouse_keeper_walks_up_the_stairs_final_v2.aseprite";
export const MOVES = ["idle", "walk", "run", "jump", "fall", "land", "crouch", "attack", "hurt", "die", "somersault", MARKUP];
const MULTIPLY = 1;

const words = (...values) => Buffer.from(Uint16Array.from(values).buffer);
const dwords = (...values) => Buffer.from(Uint32Array.from(values).buffer);
const zeros = (count) => Buffer.alloc(count);
const text = (string) => Buffer.concat([words(Buffer.byteLength(string)), Buffer.from(string)]);
const sized = (...parts) => Buffer.concat([dwords(4 + Buffer.concat(parts).length), ...parts]);

/** An Aseprite file. A layer's `paint(x, y, frame)` gives a pixel as 0xAABBGGRR. */
export function aseprite({ side, frames = 1, layers, tags = [] }) {
  const cel = ({ paint }, index, frame) => {
    const pixels = new Uint32Array(side * side).map((_, at) => paint(at % side, Math.floor(at / side), frame));
    return sized(words(0x2005, index, 0, 0), Buffer.of(255), words(2), zeros(7), words(side, side), deflateSync(pixels, { level: 1 }));
  };
  const opening = [
    ...layers.map(({ name, blend = 0 }) => sized(words(0x2004, 3, 0, 0, 0, 0, blend), Buffer.of(255), zeros(3), text(name))),
    sized(words(0x2018, tags.length), zeros(8), ...tags.flatMap(([name, from, to]) => [words(from, to), zeros(13), text(name)])),
  ];
  const body = Array.from({ length: frames }, (_, frame) => {
    const chunks = [...(frame === 0 ? opening : []), ...layers.map((layer, index) => cel(layer, index, frame))];
    return sized(words(0xf1fa, chunks.length, 100, 0), dwords(chunks.length), ...chunks);
  });
  return sized(words(0xa5e0, frames, side, side, 32), dwords(1), zeros(110), ...body);
}

/** Opaque throughout: a white square that moves over green. */
const slide = (x, y, frame) => (y >= 6 && y < 10 && x >> 2 === frame % 4 ? 0xffffffff : 0xff306020);
const square = (x, fogquad, attribute) => ({ dstquad: [x, 0, x + 8, 0, x + 8, 8, x, 8], fogquad, attribute });

/** Fills `folder/art`, and returns its path. */
export function makeArt(folder) {
  const art = join(folder, "art");
  for (const below of ["boats", "heroes", "other"]) mkdirSync(join(art, below), { recursive: true });
  const write = (path, content) => writeFileSync(join(art, path), content);
  copyFileSync(example, join(art, "boats/ferry.px"));
  pixferry("convert", example, join(art, "boats/quiet.aseprite"), "--exclude-layer", "Gulls");
  const tags = MOVES.map((name, index) => [name, 3 * index, 3 * index + 2]);
  write("heroes/knight.aseprite", aseprite({ side: 16, frames: 36, tags, layers: [{ name: MARKUP, paint: slide }] }));
  const shade = { name: "Shade", blend: MULTIPLY, paint: (x) => (x < 8 ? 0xff8080ff : 0) };
  write(`heroes/${LONG_NAME}`, aseprite({ side: 16, frames: 2, layers: [{ name: "Body", paint: slide }, shade] }));
  write("other/torn.px", readFileSync(example).subarray(0, 200));
  write("other/tides.npy", Buffer.concat([Buffer.from("\x93NUMPY\x01\x00", "latin1"), text("{'descr': '|u1', 'fortran_order': False, 'shape': (3,), }\n"), Buffer.of(1, 2, 3)]));
  pixferry("convert", join(art, "other/tides.npy"), join(art, "other/tides.pixb"));
  rmSync(join(art, "other/tides.npy"));
  write("other/doll.quad", JSON.stringify({ keyframe: [{ name: MARKUP, layer: [square(0, "#ff0000ff"), square(8, "#0000ffff", "hat")] }] }));
  return art;
}
