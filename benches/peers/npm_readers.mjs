// `npm_readers.mjs PACKAGE_DIR FILE` times the unpacked npm package beside npm's Aseprite reader, and prints JSON.
//
// ours.open        Parses the file. Pixels stay packed.
// ours.draw        Parses it and draws every frame into one picture, as native code reuses the memory that it frees.
// ours.fresh       The same with a new picture for each frame.
// peers.ase-parser Parses it and inflates every cel with Node's native zlib. It draws nothing: blending, opacity,
//                  palettes, tilemaps and groups are left to its user. It is absent if it cannot read the file.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { setImmediate } from "node:timers/promises";
import { pathToFileURL } from "node:url";

const LEAST_RUNS = 5;
/** Long enough for V8 to optimise both the JavaScript and the WebAssembly. */
const LEAST_MILLISECONDS = 1500;
const ASEPRITE_MAGIC = 0xa5e0;

const [folder, file] = process.argv.slice(2);
if (!file) throw new Error("usage: npm_readers.mjs PACKAGE_DIR FILE");
/** @type {typeof import("../../bindings/wasm/package/index.js")} */
const { open } = await import(pathToFileURL(resolve(folder, "index.js")).href);
// The peer is installed once, with the interoperability tests.
const AseParser = createRequire(new URL("../../interop/", import.meta.url))("ase-parser");
const bytes = readFileSync(file);

/**
 * The shortest time, in seconds.
 * @param {() => unknown} work
 */
async function best(work) {
  const end = performance.now() + LEAST_MILLISECONDS;
  let least = Infinity;
  for (let run = 0; run < LEAST_RUNS || performance.now() < end; run++) {
    const start = performance.now();
    await work();
    least = Math.min(least, performance.now() - start);
    // Finalisers run between tasks.
    await setImmediate();
  }
  return least / 1000;
}

const ours = {
  open: await best(() => open(bytes)),
  draw: await best(async () => {
    const sprite = await open(bytes);
    let picture;
    for (let frame = 0; frame < sprite.frameCount; frame++) picture = sprite.draw(frame, { into: picture });
  }),
  fresh: await best(async () => {
    const sprite = await open(bytes);
    for (let frame = 0; frame < sprite.frameCount; frame++) sprite.draw(frame);
  }),
};
/** @type {Record<string, number>} */
const peers = {};
if (bytes.readUInt16LE(4) === ASEPRITE_MAGIC) {
  try {
    peers["ase-parser"] = await best(() => new AseParser(bytes, file).parse());
  } catch (error) {
    console.error(`ase-parser cannot read ${file}: ${error}`);
  }
}
console.log(JSON.stringify({ ours, peers }));
