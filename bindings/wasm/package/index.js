// The package's interface. index.d.ts documents it.

import { checkFrame, checkOptions, checkOutput, checkSwitch, gather, toJson, wrongType } from "./arguments.js";
import { admit, init, run } from "./engine.js";
import { invalidRequest, PixferryError } from "./error.js";

/** @import { Source } from "./engine.js" */
/** @import { Exports, Files } from "./glue.js" */
/** @import * as Api from "./index.js" */

export { init, PixferryError };

/** @type {WeakMap<object, Source>} */
const sources = new WeakMap();

/** @implements {Api.Sprite} */
class Sprite {
  /** @param {Source} source */
  constructor(source) {
    /** @type {{ info: Api.Info, idle: string[] }} */
    const { info, idle } = JSON.parse(run([source], (wasm) => wasm.describe(source.id)));
    this.format = info.format;
    this.width = info.width;
    this.height = info.height;
    this.frameCount = info.frames;
    this.durations = info.durations_ms;
    this.layers = info.layers;
    this.tags = info.tags;
    this.slices = info.slices;
    this.palette = info.palette;
    this.warnings = [...info.warnings, ...idle];
    this.info = info;
    sources.set(this, source);
    // Vue and its like wrap no frozen object in a proxy, which `sources` would not know.
    Object.freeze(this);
  }

  /** @type {Api.Sprite["draw"]} */
  draw(frame = 0, options = {}) {
    const source = sourceOf(this);
    const { into, ...rest } = checkOptions(options);
    const json = toJson(rest);
    checkFrame(frame);
    if (into !== undefined && !(into?.data instanceof Uint8ClampedArray)) throw wrongType("into", "a picture", into);
    /** @type {Api.Picture | undefined} */
    let picture;
    /** @type {import("./glue.js").Receiver["take"]} */
    const take = (width, height, pixels, warnings) => {
      // A buffer that has been handed to a worker has no length.
      if (into?.width === width && into.height === height && into.data.length === pixels.length) {
        into.data.set(pixels);
        picture = Object.assign(into, { warnings });
        return;
      }
      const data = new Uint8ClampedArray(new Uint8Array(pixels).buffer);
      const image = typeof ImageData === "function" ? new ImageData(data, width, height) : { width, height, data };
      picture = /** @type {Api.Picture} */ (Object.assign(image, { warnings }));
    };
    run([source], (wasm) => wasm.draw(source.id, frame, json, { take }));
    return /** @type {Api.Picture} */ (picture);
  }

  /** @type {Api.Sprite["convert"]} */
  convert(output, options = {}) {
    const source = sourceOf(this);
    checkOutput(output);
    return make([source], options, (wasm, json, files) => wasm.convert(source.id, output, json, files));
  }
}

/** @type {typeof Api.open} */
export async function open(content, options = {}) {
  const { name, files, ...rest } = checkOptions(options);
  const json = toJson(rest);
  const [gathered] = await Promise.all([gather(content, name, files), init()]);
  return new Sprite(admit({ ...gathered, options: json }));
}

/** @type {typeof Api.sheet} */
export function sheet(sprites, output, options = {}) {
  const all = (Symbol.iterator in Object(sprites) ? [.../** @type {Iterable<Api.Sprite>} */ (sprites)] : [sprites]).map(sourceOf);
  if (all.length === 0) throw invalidRequest("a sheet needs a sprite");
  checkOutput(output);
  const ids = Uint32Array.from(all, (source) => source.id);
  return make(all, options, (wasm, json, files) => wasm.sheet(ids, output, json, files));
}

/** @type {typeof Api.diff} */
export function diff(before, after, options = {}) {
  const [old, fresh] = [sourceOf(before), sourceOf(after)];
  const { image, ...rest } = checkOptions(options);
  const [unknown] = Object.keys(rest);
  if (unknown !== undefined) throw invalidRequest(`diff() has no option ${JSON.stringify(unknown)}; the only one is image`);
  const draws = checkSwitch("image", image);
  /** @type {Files} */
  const files = new Map();
  const report = JSON.parse(run([old, fresh], (wasm) => wasm.diff(old.id, fresh.id, draws, files)));
  const [bytes] = files.values();
  return draws ? { bytes, ...report } : report;
}

/** @param {object} sprite */
function sourceOf(sprite) {
  const source = sources.get(sprite);
  if (!source) throw wrongType("sprite", "what open() gives", sprite);
  return source;
}

/**
 * Runs a job that makes files.
 * @param {Source[]} inputs
 * @param {{ strict?: boolean | undefined }} options
 * @param {(wasm: Exports, options: string, files: Files) => string} job
 * @returns {Api.Result}
 */
function make(inputs, options, job) {
  const { strict, ...rest } = checkOptions(options);
  const [isStrict, json] = [checkSwitch("strict", strict), toJson(rest)];
  /** @type {Files} */
  const files = new Map();
  /** @type {Api.Report} */
  const report = JSON.parse(run(inputs, (wasm) => job(wasm, json, files)));
  const { losses } = report;
  if (isStrict && losses.length > 0) {
    const file = inputs.length === 1 ? inputs[0].name : "";
    const lines = losses.map((loss) => `\n  ${loss.where}: ${loss.message}`);
    throw new PixferryError({ kind: "loss", message: `${file && `${file}: `}strict allows no loss:${lines.join("")}`, file, losses });
  }
  const [bytes = new Uint8Array()] = files.values();
  return { bytes, files, ...report };
}
