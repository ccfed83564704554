// `pixbincodec.mjs FILE` times the reference codec on the raw Float32 values in FILE, and prints JSON.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

// The package is installed once, for the interoperability tests.
const { PixBinDecoder, PixBinEncoder } = createRequire(new URL("../../interop/", import.meta.url))("pixbincodec");
const values = new Float32Array(new Uint8Array(readFileSync(process.argv[2])).buffer);

function best(runs, work) {
  return Math.min(...Array.from({ length: runs }, () => {
    const start = performance.now();
    work();
    return (performance.now() - start) / 1000;
  }));
}

let file;
const encode = best(2, () => {
  const encoder = new PixBinEncoder();
  encoder.addInput({ _data: values, _metadata: {} });
  encoder.run();
  file = encoder.getOutput();
});
const decode = best(3, () => {
  const decoder = new PixBinDecoder();
  decoder.setInput(file);
  decoder.enableBlockVerification(true);
  if (decoder.fetchBlock(0)._data.length !== values.length) throw new Error("the block did not come back");
});
console.log(JSON.stringify({ encode, decode, bytes: file.byteLength }));
