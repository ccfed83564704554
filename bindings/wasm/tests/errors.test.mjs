// Bad files and bad calls throw clear errors, and the module goes on working.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { afterEach, test } from "node:test";
import { diff, open, PixferryError, sheet } from "pixferry";
import { assertSamePixels, failure, FERRY, openPath } from "./support.mjs";

const bytes = readFileSync(FERRY);
const ferry = await openPath(FERRY);
const picture = ferry.draw(3);

afterEach(() => assertSamePixels(ferry.draw(3), picture));

test("an error names the file, the format and the place", async () => {
  const cut = ferry.convert("a.aseprite").bytes.subarray(0, 500);
  const error = await open(cut, { name: "cut.aseprite" }).catch((thrown) => thrown);
  failure("malformed", /^cut\.aseprite: /)(error);
  assert.deepEqual([error.name, error.file, error.format], ["PixferryError", "cut.aseprite", "Aseprite"]);
  assert.match(error.location, /^byte \d+/);
  await assert.rejects(open(Buffer.from("no sprite at all"), { name: "notes.txt" }), failure("unknown-format", /^notes\.txt: /));
});

for (const extension of ["aseprite", "px", "kpix", "pxo", "psd", "ora", "gif", "apng", "webp"]) {
  test(`a damaged .${extension} is drawn or refused`, async () => {
    const whole = ferry.convert(`a.${extension}`, { frames: "0-1", crop: [40, 30, 12, 12] }).bytes;
    let refused = 0;
    for (let step = 0; step < 150; step++) {
      // Most of the sizes and counts lie near the start. All bits set is what overflows a 32-bit address.
      const at = Math.floor(whole.length * (step / 150) ** 2);
      for (const damaged of [whole.subarray(0, at), whole.slice().fill(0xff, at, at + 4)]) {
        try {
          (await open(damaged, { maxPixels: "1M" })).draw(0);
        } catch (error) {
          assert.ok(error instanceof PixferryError && error.kind !== "internal", `at byte ${at}: ${error.stack}`);
          refused++;
        }
      }
    }
    assert.ok(refused >= 100, `only ${refused} were refused`);
  });
}

test("limits hold", async () => {
  await assert.rejects(open(bytes, { maxSide: 50 }), failure("limit", /50/));
  await assert.rejects(open(bytes, { maxMemory: "3G" }), failure("invalid-request", /at most 2G/));
  assert.throws(() => ferry.draw(0, { scale: 600 }), failure("limit", /pixels/));
});

test("a call that is cut short costs only the instance", (t) => {
  // The module hands over its outputs through this method, so the throw passes through its frames.
  const { set } = Map.prototype;
  const failing = t.mock.method(Map.prototype, "set", function (key, value) {
    if (key === "full.png") throw new RangeError("Array buffer allocation failed");
    return set.call(this, key, value);
  });
  assert.throws(() => ferry.convert("full.png", { frame: 0 }), failure("limit", /^ferry\.px: needs more memory/));
  failing.mock.restore();
  assert.deepEqual(ferry.convert("full.png", { frame: 0 }).outputs, ["full.png"]);
});

test("strict throws the losses", () => {
  const { losses } = ferry.convert("a.ora");
  assert.notEqual(losses.length, 0);
  assert.throws(() => ferry.convert("a.ora", { strict: true }), { kind: "loss", file: "ferry.px", losses });
  assert.deepEqual(ferry.convert("a.px", { strict: true }).losses, []);
});

test("a wrong request says what is wrong", async () => {
  for (const [call, message] of [
    [() => ferry.draw(24), /24/],
    [() => ferry.draw(24, { scale: 2 }), /24/],
    [() => ferry.draw(-1), /no frame -1/],
    [() => ferry.draw(2 ** 32), /no frame 4294967296/],
    [() => ferry.draw(0.5), /no frame 0.5/],
    [() => ferry.draw(0, { tag: "swim" }), /swim/],
    [() => ferry.draw(0, { frames: "0-3" }), /pass it to convert/],
    [() => ferry.draw(0, { palette: [{ colors: ["red"] }, { colors: ["blue"] }] }), /one picture/],
    [() => ferry.draw(0, { scale: NaN }), /^scale: /],
    [() => ferry.draw(0, { fitPalette: "absent.gpl" }), /absent\.gpl.*among the files/],
    [() => ferry.convert("a.gif", { scael: 2 }), /did you mean "scale"/],
    [() => ferry.convert("a.gif", { asSeen: true }), /pass it to open/],
    [() => ferry.convert("a.gif", { splitGrid: "big" }), /^splitGrid: expected a size/],
    [() => ferry.convert("a.gif", { sliceName: "a", "slice-name": "b" }), /given twice/],
    [() => ferry.convert("a.gif", { strict: "yes" }), /^strict: /],
    [() => sheet([], "a.png"), /needs a sprite/],
    [() => sheet(ferry, "a.png", { columns: 2, rows: 2 }), /columns cannot be used with rows/],
    [() => diff(ferry, ferry, { picture: true }), /no option "picture"/],
  ]) {
    assert.throws(call, failure("invalid-request", message), String(call));
  }
  await assert.rejects(open(bytes, { scale: 2 }), failure("invalid-request", /pass it to draw/));
});

test("an argument of the wrong type is a TypeError", async () => {
  await assert.rejects(open("ferry.px"), { name: "TypeError", message: /a file's bytes/ });
  await assert.rejects(open(bytes, "ferry.px"), { name: "TypeError", message: /^options/ });
  await assert.rejects(open(bytes, { files: [bytes] }), { name: "TypeError", message: /^files/ });
  assert.throws(() => sheet([open(bytes)], "a.png"), { name: "TypeError", message: /await/ });
  assert.throws(() => ferry.convert(), { name: "TypeError", message: /^output/ });
  assert.throws(() => ferry.draw("3"), { name: "TypeError", message: /^frame/ });
});
