// Checks what callers pass, and puts it in the forms that the module takes.

import { invalidRequest, PixferryError } from "./error.js";

/** @import { Files } from "./glue.js" */
/** @import { Content, OpenOptions } from "./index.js" */

/** No buffer in the module can be larger. */
const MOST_BYTES = 2 ** 31 - 1;

/**
 * Such as `Uint8Array` or `Promise`. Unlike `instanceof`, it also knows the values of another frame or test sandbox.
 * @param {unknown} value
 */
function typeOf(value) {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/**
 * @param {string} what
 * @param {string} expected
 * @param {unknown} found
 */
export function wrongType(what, expected, found) {
  const advice = typeOf(found) === "Promise" ? "; is an await missing?" : "";
  return new TypeError(`${what}: expected ${expected}, found ${typeOf(found)}${advice}`);
}

/**
 * @template T
 * @param {T} options
 */
export function checkOptions(options) {
  if (typeOf(options) !== "Object") throw wrongType("options", "an object", options);
  return options;
}

/** @param {unknown} output */
export function checkOutput(output) {
  if (typeof output !== "string") throw wrongType("output", 'a file name, such as "hero.png"', output);
  return output;
}

/**
 * @param {string} name
 * @param {unknown} value
 */
export function checkSwitch(name, value) {
  if (typeof (value ?? false) !== "boolean") throw invalidRequest(`${name}: expected true or false, found ${typeOf(value)}`);
  return value === true;
}

/** @param {number} frame */
export function checkFrame(frame) {
  if (typeof frame !== "number") throw wrongType("frame", "a number", frame);
  if (frame !== (frame | 0) || frame < 0) throw invalidRequest(`there is no frame ${frame}: frames are whole numbers from 0`);
  return frame;
}

/**
 * Refuses what JSON would pass over or turn into `null`.
 * @param {object} options
 */
export function toJson(options) {
  return JSON.stringify(options, (key, value) => {
    if (typeof value === "bigint") return String(value);
    if (typeof value === "function" || typeof value === "symbol") throw invalidRequest(`${key}: cannot be a ${typeof value}`);
    if (typeof value === "number" && !Number.isFinite(value)) throw invalidRequest(`${key}: cannot be ${value}`);
    return value;
  });
}

/**
 * Copies a file and its companions. Buffers are copied before anything is awaited, so the caller may use them again.
 * @param {Content} content
 * @param {OpenOptions["name"]} givenName
 * @param {OpenOptions["files"]} companions
 * @returns {Promise<{ name: string, files: Files }>}
 */
export async function gather(content, givenName, companions) {
  const name = givenName ?? nameOf(content) ?? "";
  const contents = new Map([...listed(companions ?? []), [name, content]]);
  let total = 0;
  for (const [key, each] of contents) {
    if (typeof key !== "string") throw wrongType("name", "a string", key);
    total += lengthOf(each, each === content ? "content" : key);
  }
  if (total > MOST_BYTES) {
    const message = `${name || "the file"}: ${total} bytes are more than WebAssembly can hold`;
    throw new PixferryError({ kind: "limit", message, file: name });
  }
  const copies = [...contents].map(async ([key, each]) => /** @type {const} */ ([key, await copy(each)]));
  return { name, files: new Map(await Promise.all(copies)) };
}

/**
 * @param {NonNullable<OpenOptions["files"]>} files
 * @returns {(readonly [string, Content])[]}
 */
function listed(files) {
  const expected = "an object or Map from names to bytes, or a list of File objects";
  if (typeof files !== "object" || ArrayBuffer.isView(files)) throw wrongType("files", expected, files);
  if (!(Symbol.iterator in files)) {
    if (typeOf(files) !== "Object") throw wrongType("files", expected, files);
    return Object.entries(files);
  }
  return [...files].map((item) => {
    if (Array.isArray(item)) return [item[0], item[1]];
    const name = nameOf(item);
    if (name === undefined) throw wrongType("files", expected, item);
    return [name, /** @type {Content} */ (item)];
  });
}

/** @param {unknown} content */
function nameOf(content) {
  return typeOf(content) === "File" ? /** @type {File} */ (content).name : undefined;
}

/**
 * @param {Content} content
 * @param {string} what
 */
function lengthOf(content, what) {
  if (!ArrayBuffer.isView(content) && !["ArrayBuffer", "SharedArrayBuffer", "Blob", "File"].includes(typeOf(content))) {
    throw wrongType(what, "a file's bytes, as a Uint8Array, ArrayBuffer or Blob", content);
  }
  return "size" in content ? content.size : content.byteLength;
}

/** @param {Content} content */
async function copy(content) {
  if (ArrayBuffer.isView(content)) return new Uint8Array(content.buffer, content.byteOffset, content.byteLength).slice();
  return "size" in content ? new Uint8Array(await content.arrayBuffer()) : new Uint8Array(content).slice();
}
