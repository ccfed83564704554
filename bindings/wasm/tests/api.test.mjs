// Each function gives what the command gives.
import assert from "node:assert/strict";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { diff, open, sheet } from "pixferry";
import { assertSamePixels, command, decode, FERRY, filesIn, openPath, scratch } from "./support.mjs";

const ferry = await openPath(FERRY);

function workshop(t) {
  const folder = scratch(t);
  copyFileSync(FERRY, join(folder, "ferry.px"));
  return { folder, run: (...args) => command(folder, ...args), read: (name) => readFileSync(join(folder, name)) };
}

function reportOf({ outputs, losses, warnings, picture }) {
  return { outputs, losses, warnings, picture };
}

test("a sprite describes itself as info does", (t) => {
  assert.deepEqual(ferry.info, workshop(t).run("info", "ferry.px"));
  assert.deepEqual([ferry.format, ferry.width, ferry.height, ferry.frameCount], ["pixquare", 96, 64, 24]);
  assert.deepEqual(ferry.tags.map((tag) => tag.name), ["sail", "horn"]);
});

test("draw takes the command's options", (t) => {
  const { run, read } = workshop(t);
  for (const [options, flags] of [
    [undefined, []],
    [{ tag: "horn", scale: 3 }, ["--tag", "horn", "--scale", 3]],
    [{ excludeLayer: ["Backdrop", "Waves"], trim: true }, ["--exclude-layer", "Backdrop", "--exclude-layer", "Waves", "--trim"]],
    [{ "exclude-layer": "Sky", crop: [8, 4, 40, 30], background: "navy" }, ["--exclude-layer", "Sky", "--crop", "8,4,40,30", "--background", "navy"]],
  ]) {
    run("convert", "ferry.px", "frame.png", "--frame", 3, ...flags);
    assertSamePixels(ferry.draw(3, options), decode(read("frame.png")), flags.join(" "));
  }
});

test("draw reuses a picture of the right size, and no other", () => {
  const first = ferry.draw(0);
  assert.equal(ferry.draw(5, { into: first }), first);
  assert.deepEqual(first.data, ferry.draw(5).data);
  assert.deepEqual(ferry.draw(1, { into: first, scale: 2 }).data, ferry.draw(1, { scale: 2 }).data);
  assert.deepEqual(first.data, ferry.draw(5).data);
  assert.throws(() => ferry.draw(0, { into: "canvas" }), TypeError);
});

test("a picture is the caller's own", () => {
  const first = ferry.draw(0);
  const kept = first.data.slice();
  ferry.draw(5, { scale: 20 });
  assert.ok(first.data instanceof Uint8ClampedArray);
  assert.equal(first.data.buffer.byteLength, 96 * 64 * 4);
  assert.deepEqual(first.data, kept);
});

test("bytes come in any container, and are copied at once", async () => {
  const bytes = readFileSync(FERRY);
  const padded = new Uint8Array([1, 2, 3, ...bytes, 4]);
  const contents = [new DataView(padded.buffer, 3, bytes.length), new Uint8Array(bytes).buffer, new Blob([bytes]), new File([bytes], "boat.px")];
  const opening = contents.map((content) => open(content));
  padded.fill(0);
  const sprites = await Promise.all(opening);
  for (const sprite of sprites) assertSamePixels(sprite.draw(1), ferry.draw(1));
  assert.deepEqual(sprites.map((sprite) => sprite.convert("{name}.gpl").outputs[0]), ["sprite.gpl", "sprite.gpl", "sprite.gpl", "boat.gpl"]);
});

for (const extension of ["aseprite", "px", "kpix", "pxo", "psd", "ora", "quad", "gif", "apng", "webp", "html", "gpl"]) {
  test(`convert to .${extension} gives the command's report and picture`, (t) => {
    const { folder, run } = workshop(t);
    const name = `out.${extension}`;
    const result = ferry.convert(name, { frames: "10-13" });
    assert.deepEqual(reportOf(result), reportOf(run("convert", "ferry.px", name, "--frames", "10-13")));
    assert.deepEqual([...result.files.keys()], result.outputs);
    const [first] = result.outputs;
    assert.ok(result.bytes === result.files.get(first));
    if (extension === "html") return assert.match(Buffer.from(result.bytes).toString(), /^<!doctype html>/i);
    // The command packs with other libraries, so the bytes may differ where the content does not.
    const ours = scratch(t);
    for (const [file, bytes] of result.files) writeFileSync(join(ours, file), bytes);
    assert.deepEqual(run("diff", join(ours, first), join(folder, first)), { equal: true, changes: [], frames: [] });
  });
}

test("fields in the name give several files", () => {
  const { files } = ferry.convert("out/{name}-{tag}.gif");
  assert.deepEqual([...files.keys()], ["out/ferry-sail.gif", "out/ferry-horn.gif"]);
});

test("a sheet of two sprites is the command's", async (t) => {
  const { folder, run, read } = workshop(t);
  run("convert", "ferry.px", "boat.aseprite", "--layer", "Boat");
  const boat = await openPath(join(folder, "boat.aseprite"));
  const result = sheet([ferry, boat], "atlas.png", { preset: "godot", trim: true, powerOfTwo: true });
  const flags = ["--preset", "godot", "--trim", "--power-of-two"];
  assert.deepEqual(reportOf(result), reportOf(run("sheet", "ferry.px", "boat.aseprite", "-o", "atlas.png", ...flags)));
  assertSamePixels(decode(result.bytes), decode(read("atlas.png")));
  assert.equal(Buffer.from(result.files.get("atlas.tres")).toString(), read("atlas.tres").toString());
});

test("a sheet's data finds the image, although there is no current folder", () => {
  const link = (image, data) => JSON.parse(Buffer.from(sheet(ferry, image, { data, frame: 0 }).files.get(data))).meta.image;
  assert.equal(link("art/a.png", "data/a.json"), "../art/a.png");
  assert.equal(link("../art/a.png", "../data/a.json"), "../art/a.png");
  assert.equal(link("../a.png", "data/a.json"), "../../a.png");
  assert.equal(link("/game/art/a.png", "/game/a.json"), "art/a.png");
  assert.throws(() => link("a.png", "../a.json"), /make both paths absolute/);
  assert.throws(() => link("/a.png", "a.json"), /make both paths absolute/);
});

test("diff gives the command's report and picture", async (t) => {
  const { folder, run, read } = workshop(t);
  run("convert", "ferry.px", "calm.px", "--exclude-layer", "Gulls");
  const calm = await openPath(join(folder, "calm.px"));
  const { bytes, ...report } = diff(ferry, calm, { image: true });
  assert.equal(report.equal, false);
  assert.deepEqual(report, run("diff", "ferry.px", "calm.px", "--image", "changes.png"));
  assertSamePixels(decode(bytes), decode(read("changes.png")));
  assert.deepEqual(diff(ferry, ferry), { equal: true, changes: [], frames: [] });
});

test("a QUAD finds its textures by name", async (t) => {
  const { folder, run, read } = workshop(t);
  run("convert", "ferry.px", "ferry.quad", "--tag", "sail");
  run("convert", "ferry.quad", "frame.png", "--frame", 0);
  const texture = read("ferry.0.png");
  for (const files of [filesIn(folder), new Map([["ferry.0.png", texture]]), [new File([texture], "ferry.0.png")]]) {
    const quad = await openPath(join(folder, "ferry.quad"), { files });
    assertSamePixels(quad.draw(0), decode(read("frame.png")));
    assert.deepEqual(quad.warnings, []);
  }
  const bare = await openPath(join(folder, "ferry.quad"));
  assert.match(bare.warnings.join(), /ferry\.0\.png/);
});

test("options name files among those passed", async () => {
  const { files } = ferry.convert("walk_{frame}.png", { frames: "0-2" });
  files.set("two.hex", Buffer.from("000000\nffffff\n"));
  const walk = await open(files.get("walk_0.png"), { name: "walk_0.png", files, sequence: true, duration: 40 });
  assert.deepEqual(walk.durations, [40, 40, 40]);
  assertSamePixels(walk.draw(2), ferry.draw(2));
  const fitted = walk.draw(0, { fitPalette: "two.hex", background: "black" });
  assert.deepEqual(new Set(new Uint32Array(fitted.data.buffer)), new Set([0xff000000, 0xffffffff]));
  assertSamePixels(walk.draw(0, { fitPalette: { colors: ["#000000", "#ffffff"] }, background: "black" }), fitted);
});

test("an option that has no effect is reported", async () => {
  assert.match((await openPath(FERRY, { zoom: 2 })).warnings.join(), /zoom.*QUAD/);
  assert.match(ferry.draw(0, { dither: true }).warnings.join(), /dither/);
  assert.match(ferry.convert("a.gif", { frame: 0, keep: "look" }).warnings.join(), /keep/);
});
