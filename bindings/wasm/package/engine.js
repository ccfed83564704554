// Runs calls on an instance of the module, and replaces the instance when it has grown large or has trapped.
//
// A sprite's files stay in JavaScript, and the instance holds only what can be made from them again. So dropping
// it frees every forgotten sprite at once, even in a loop that never lets a finaliser run.

import { interruption, PixferryError } from "./error.js";
import { instantiate } from "./glue.js";
import { compile } from "./load.js";

/** @import { Exports, Files } from "./glue.js" */
/** @import { ModuleSource } from "./index.js" */

/**
 * All that it takes to open a sprite again.
 * @typedef {object} Source
 * @property {number} id
 * @property {string} name
 * @property {Files} files
 * @property {string} options
 */

/** A new sprite does not join an instance that is larger than this. */
const LARGE = 128 * 2 ** 20;
/** Past this size, an instance keeps only the sprites of the present call, which may need the rest of the 4 GiB. */
const CROWDED = 2 ** 30;

/** @type {Promise<void> | undefined} */
let loading;
/** @type {WebAssembly.Module} */
let compiled;
/** @type {{ wasm: Exports, open: Set<number> } | undefined} */
let instance;
let lastId = 0;

/** @type {FinalizationRegistry<number>} */
const forgotten = new FinalizationRegistry((id) => {
  if (!instance?.open.delete(id)) return;
  // Memory never shrinks, so only dropping the instance gives it back to the system.
  if (instance.open.size === 0 && size() > LARGE) instance = undefined;
  else instance.wasm.close(id);
});

function size() {
  return instance?.wasm.memory.buffer.byteLength ?? 0;
}

/** @param {ModuleSource} [source] */
export function init(source) {
  loading ??= compile(source).then(
    (module) => {
      compiled = module;
    },
    (error) => {
      loading = undefined;
      throw error;
    },
  );
  return loading;
}

/**
 * Numbers a new sprite, and makes room for it.
 * @param {Omit<Source, "id">} parts
 * @returns {Source}
 */
export function admit(parts) {
  if (size() > LARGE) instance = undefined;
  const source = { id: ++lastId, ...parts };
  forgotten.register(source, source.id);
  return source;
}

/**
 * Calls `work` with these sprites open.
 * @template T
 * @param {Source[]} sources
 * @param {(wasm: Exports) => T} work
 */
export function run(sources, work) {
  if (instance && size() > CROWDED && [...instance.open].some((id) => sources.every((source) => source.id !== id))) {
    instance = undefined;
  }
  const { wasm, open } = (instance ??= { wasm: instantiate(compiled), open: new Set() });
  try {
    for (const { id, name, files, options } of sources) {
      if (open.has(id)) continue;
      wasm.open(id, name, [...files.keys()], files, options);
      open.add(id);
    }
    return work(wasm);
  } catch (thrown) {
    if (typeof thrown === "string") throw new PixferryError(JSON.parse(thrown));
    // Nothing was unwound, so the instance's state is not to be trusted.
    instance = undefined;
    throw interruption(thrown, sources.map((source) => source.name));
  }
}
