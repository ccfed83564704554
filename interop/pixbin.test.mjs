// pixferry against pixbincodec, the format's reference codec, in both directions.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { PixBinDecoder, PixBinEncoder } from "pixbincodec";
import { pixferry, scratch } from "./support.mjs";

const TYPES = {
  "|i1": Int8Array,
  "|u1": Uint8Array,
  "<i2": Int16Array,
  "<u2": Uint16Array,
  "<i4": Int32Array,
  "<u4": Uint32Array,
  "<f4": Float32Array,
  "<f8": Float64Array,
};

const BLOCKS = [
  ...Object.values(TYPES).map((Type) => ({
    _data: Type.from([0, -1, 127, -128, 1e9, 0.1, NaN, -Infinity, -0]),
    _metadata: { description: Type.name },
  })),
  { _data: [Uint16Array.of(1, 65535), { a: [1, null] }, "téxt 🦊", 7.5], _metadata: { 名前: "é" } },
  { _data: [Float64Array.of(Math.PI)], _metadata: {} },
  { _data: { text: "long ".repeat(20_000), big: 1e21 }, _metadata: {} },
];

function encode(path, blocks, compress) {
  const encoder = new PixBinEncoder();
  encoder.enableDataCompression(compress);
  encoder.setOption("userObject", { who: "🐒" });
  blocks.forEach((block) => encoder.addInput(block));
  encoder.run();
  writeFileSync(path, Buffer.from(encoder.getOutput()));
}

/** Every block of a file. One whose checksum is wrong comes as null, and fails here. */
function decode(path) {
  const decoder = new PixBinDecoder();
  decoder.setInput(new Uint8Array(readFileSync(path)).buffer);
  decoder.enableBlockVerification(true);
  return Array.from({ length: decoder.getNumberOfBlocks() }, (_, index) => {
    const { _data, _metadata } = decoder.fetchBlock(index);
    return { _data, _metadata };
  });
}

function loadNpy(path) {
  const bytes = readFileSync(path);
  const start = 10 + bytes.readUInt16LE(8);
  const [, descr] = bytes.toString("latin1", 10, start).match(/'descr': '(.*?)'/);
  return new TYPES[descr](new Uint8Array(bytes.subarray(start)).buffer);
}

function saveNpy(path, array) {
  const descr = Object.keys(TYPES).find((key) => array instanceof TYPES[key]);
  const header = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${array.length},)}`.padEnd(117);
  const front = Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header}\n`, "latin1");
  writeFileSync(path, Buffer.concat([front, Buffer.from(array.buffer)]));
}

/** Has pixferry encode the blocks, and returns the file. */
function pack(folder, blocks, compressed) {
  let count = 0;
  const stream = (data) => {
    if (!ArrayBuffer.isView(data)) return { json: data };
    const file = `${count++}.npy`;
    saveNpy(join(folder, file), data);
    return { file };
  };
  const describe = ({ _data, _metadata }) => {
    const multi = Array.isArray(_data);
    return { metadata: _metadata, multi, compressed, streams: (multi ? _data : [_data]).map(stream) };
  };
  writeFileSync(join(folder, "manifest.json"), JSON.stringify({ blocks: blocks.map(describe) }));
  pixferry("pack", folder, join(folder, "ours.pixb"));
  return join(folder, "ours.pixb");
}

/** Has pixferry decode a file, and returns its blocks. */
function unpack(path, folder) {
  pixferry("unpack", path, folder);
  const manifest = JSON.parse(readFileSync(join(folder, "manifest.json")));
  assert.deepEqual(manifest.userObject, { who: "🐒" });
  return manifest.blocks.map(({ metadata, multi, streams }) => {
    const data = streams.map((stream) => (stream.file ? loadNpy(join(folder, stream.file)) : stream.json));
    return { _data: multi ? data : data[0], _metadata: metadata };
  });
}

for (const compress of [false, true]) {
  const form = compress ? "compressed" : "raw";

  test(`we decode and rewrite what pixbincodec writes, ${form}`, (t) => {
    const folder = scratch(t);
    const [theirs, copy] = [join(folder, "theirs.pixb"), join(folder, "copy.pixb")];
    encode(theirs, BLOCKS, compress);
    assert.deepEqual(unpack(theirs, folder), BLOCKS);
    pixferry("convert", theirs, copy);
    assert.deepEqual(readFileSync(copy), readFileSync(theirs));
  });

  test(`pixbincodec decodes and verifies what we write, ${form}`, (t) => {
    // It cannot read these back from its own files.
    const awkward = [
      { _data: new Float32Array(0), _metadata: { marks: "\x7f\ufffd" } },
      { _data: { marks: "\x7f\ufffd" }, _metadata: {} },
    ];
    const blocks = [...BLOCKS, ...awkward];
    assert.deepEqual(decode(pack(scratch(t), blocks, compress)), blocks);
  });
}

test("a stream that is compressed in pieces is one stream to pixbincodec, and hardly larger", (t) => {
  let state = 1;
  const noise = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const samples = Float32Array.from({ length: 800_000 }, (_, n) => Math.round(300 * Math.sin(n / 50) + 30 * noise()));
  const blocks = [{ _data: samples, _metadata: {} }];
  const folder = scratch(t);
  const [ours, theirs] = [pack(folder, blocks, true), join(folder, "theirs.pixb")];
  encode(theirs, blocks, true);
  assert.deepEqual(decode(ours), blocks);
  assert.deepEqual(unpack(theirs, folder), blocks);
  assert.ok(readFileSync(ours).length <= 1.05 * readFileSync(theirs).length);
});
