// Sprites are freed without a call.
import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { open } from "pixferry";
import { assertSamePixels, FERRY, openPath } from "./support.mjs";

const MIB = 2 ** 20;

setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc");

/** The memory of each instance that the package makes. */
const memories = [];
WebAssembly.Instance = class extends WebAssembly.Instance {
  constructor(...args) {
    super(...args);
    memories.push(this.exports.memory);
  }
};

const ferry = await openPath(FERRY);
const picture = ferry.draw(3);
const png = ferry.convert("a.png", { frame: 0 }).bytes;
const openHeavy = () => open(png, { files: { ballast: new Uint8Array(8 * MIB) } });

test("the memory of a forgotten sprite is used again", async () => {
  for (let round = 0; round < 30; round++) {
    await openHeavy();
    collect();
    await setImmediate();
  }
  assert.equal(memories.length, 1);
  assert.ok(memories[0].buffer.byteLength < 64 * MIB, `${memories[0].buffer.byteLength} bytes`);
});

test("a loop that lets no finaliser run does not fill the module", async () => {
  for (let round = 0; round < 50; round++) await openHeavy();
  assert.ok(memories.length > 1);
  for (const { buffer } of memories) assert.ok(buffer.byteLength < 160 * MIB, `${buffer.byteLength} bytes`);
  assertSamePixels(ferry.draw(3), picture);
});
