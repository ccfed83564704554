// The messages of crates/pixferry-viewer/src/request.rs: some bytes, then JSON, then the JSON's length.

/**
 * @typedef {object} Call
 * @property {string} name
 * @property {object} request
 * @property {Blob} [bytes]
 * @property {AbortSignal} [signal]
 * @property {"later" | "last"} [priority] Without one, someone is waiting for it.
 *
 * @typedef {object} Reply
 * @property {any} value
 * @property {Uint8Array<ArrayBuffer>} bytes They start their buffer.
 *
 * @typedef {object} Transport
 * @property {number} lanes How many calls it takes at once.
 * @property {(call: Call) => Promise<Reply>} send
 */

/** The call was cut short by a fault of ours or by a lack of memory, and not refused. */
export class Crash extends Error {
  /** @param {string} detail */
  constructor(detail) {
    super(`pixferry could not finish this. The file may be damaged, or too large for this device (${detail}).`);
  }
}

/**
 * All of a call's message but its bytes.
 * @param {Call} call
 */
export function encodeTail({ name, request }) {
  // Half of a surrogate pair, which a file's name may hold, is no JSON that the other end reads.
  const whole = (/** @type {string} */ _, /** @type {unknown} */ value) =>
    typeof value === "string" ? value.replace(/\p{Surrogate}/gu, "\uFFFD") : value;
  const json = new TextEncoder().encode(JSON.stringify({ [name]: request }, whole));
  const tail = new Uint8Array(json.length + 4);
  tail.set(json);
  new DataView(tail.buffer).setUint32(json.length, json.length, true);
  return tail;
}

/**
 * Throws the reply's error, if it has one.
 * @param {ArrayBuffer} buffer
 * @returns {Reply}
 */
export function decode(buffer) {
  const end = buffer.byteLength - 4;
  const start = end - new DataView(buffer).getUint32(end, true);
  const { value, error } = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, start, end - start)));
  if (error !== undefined) throw new Error(error);
  return { value, bytes: new Uint8Array(buffer, 0, start) };
}
