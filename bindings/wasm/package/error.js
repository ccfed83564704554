// The one class of error, and what the module's failures become.

/** @import { ErrorKind, Loss } from "./index.js" */

/**
 * @typedef {object} Failure
 * @property {ErrorKind} kind
 * @property {string} message
 * @property {string | null} [file]
 * @property {string | null} [format]
 * @property {string | null} [location]
 * @property {Loss[]} [losses]
 * @property {unknown} [cause]
 */

export class PixferryError extends Error {
  name = "PixferryError";

  /** @param {Failure} failure */
  constructor({ kind, message, file, format, location, losses = [], cause }) {
    super(message, cause === undefined ? {} : { cause });
    this.kind = kind;
    this.file = file || null;
    this.format = format ?? null;
    this.location = location ?? null;
    this.losses = losses;
  }
}

/** @param {string} message */
export function invalidRequest(message) {
  return new PixferryError({ kind: "invalid-request", message });
}

/**
 * The error for a call that was cut short.
 * @param {unknown} cause
 * @param {string[]} names The files that it worked on.
 */
export function interruption(cause, names) {
  const text = cause instanceof Error ? cause.message : String(cause);
  // A panic is thrown with its text. What ends in `unreachable` without one is a failed allocation.
  const isExhausted = cause instanceof RangeError || (cause instanceof WebAssembly.RuntimeError && /unreachable/i.test(text));
  const file = names.length === 1 ? names[0] : null;
  const fault = isExhausted ? "needs more memory than WebAssembly has here" : `pixferry failed, which is a bug: ${text}`;
  return new PixferryError({ kind: isExhausted ? "limit" : "internal", message: file ? `${file}: ${fault}` : fault, file, cause });
}
