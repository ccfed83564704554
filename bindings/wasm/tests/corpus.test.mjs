// With PIXFERRY_CORPUS set: the package and the command agree on every file of the corpus.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { basename, dirname, join, parse, resolve } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { assertSamePixels, binary, decode, openPath, scratch } from "./support.mjs";

const corpus = process.env.PIXFERRY_CORPUS && resolve(process.env.PIXFERRY_CORPUS);
/** Of an animation with more pixels than this, frames are compared at even steps. */
const MOST_PIXELS = 10e6;

function run(path, ...args) {
  return promisify(execFile)(binary, args, { cwd: dirname(path), maxBuffer: 1 << 28 });
}

function companionsOf(path) {
  const names = readdirSync(dirname(path)).filter((name) => name.startsWith(`${parse(path).name}.`));
  return names.map((name) => [name, readFileSync(join(dirname(path), name))]);
}

/** Returns how many frames it compared. */
async function compare(path, object, folder) {
  const input = [basename(path), ...(object ? ["--object", object] : [])];
  const sprite = await openPath(path, { files: companionsOf(path), object });
  const step = Math.max(1, Math.ceil((sprite.width * sprite.height * sprite.frameCount) / MOST_PIXELS));
  const frames = [...sprite.durations.keys()].filter((frame) => frame % step === 0);
  const [info, converted] = await Promise.all([
    run(path, "info", ...input, "--json"),
    frames.length > 0 && run(path, "convert", ...input, join(folder, "{frame}.png"), "--frames", frames.join(), "--json"),
  ]);
  assert.deepEqual(sprite.info, JSON.parse(info.stdout));
  if (!converted) return 0;
  const { outputs } = JSON.parse(converted.stdout);
  assert.equal(outputs.length, frames.length);
  for (const [index, frame] of frames.entries()) {
    assertSamePixels(sprite.draw(frame), decode(readFileSync(outputs[index])), `frame ${frame}`);
    rmSync(outputs[index]);
  }
  return frames.length;
}

test("the corpus", { skip: !corpus && "set PIXFERRY_CORPUS" }, async (t) => {
  const folder = scratch(t);
  const lists = readdirSync(corpus).map((name) => join(corpus, name, "cases.jsonl")).filter(existsSync);
  const faults = [];
  let [files, frames] = [0, 0];
  for (const list of lists) {
    for (const { file, expect = [] } of readFileSync(list, "utf8").trim().split("\n").map((line) => JSON.parse(line))) {
      const path = join(dirname(list), file);
      for (const object of new Set([undefined, ...expect.map((each) => each.object)])) {
        frames += await compare(path, object, folder).catch((error) => {
          faults.push(`${path} ${object ?? ""}: ${error.message}`);
          return 0;
        });
      }
      files++;
    }
  }
  t.diagnostic(`${frames} frames of ${files} files`);
  assert.deepEqual(faults, []);
  assert.ok(frames > 0);
});
