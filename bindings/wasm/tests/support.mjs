// What the package's tests share: sample files, and the command's answers to compare with.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, join } from "node:path";
import { open, PixferryError } from "pixferry";
import { binary, root } from "../../../interop/support.mjs";

export { binary, browser, root, scratch } from "../../../interop/support.mjs";

/** Finds the packages that `interop/install` installs. */
export const tools = createRequire(join(root, "interop/"));
export const FERRY = join(root, "examples/art/ferry.px");

/** Runs the command in a folder, and returns the JSON that it prints. */
export function command(folder, ...args) {
  const options = { cwd: folder, encoding: "utf8", stdio: "pipe", maxBuffer: 1 << 28 };
  try {
    return JSON.parse(execFileSync(binary, [...args.map(String), "--json"], options));
  } catch (error) {
    // A finding, such as a difference.
    if (error.status === 1) return JSON.parse(error.stdout);
    throw error;
  }
}

export function openPath(path, options = {}) {
  return open(readFileSync(path), { name: basename(path), ...options });
}

/** The files of a folder, by name. */
export function filesIn(folder) {
  const files = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isFile());
  return Object.fromEntries(files.map(({ name }) => [name, readFileSync(join(folder, name))]));
}

/** Decodes a PNG with a reader that is not ours. */
export function decode(png) {
  return tools("pngjs").PNG.sync.read(Buffer.from(png));
}

/** Colour under alpha 0 is not compared: image files do not keep it. */
export function assertSamePixels(found, expected, what = "the picture") {
  assert.deepEqual([found.width, found.height], [expected.width, expected.height], `${what}: size`);
  const [a, b] = [found, expected].map(({ data }) => new Uint32Array(new Uint8Array(data).buffer));
  for (let at = 0; at < a.length; at++) {
    if (a[at] !== b[at] && (a[at] | b[at]) >>> 24 !== 0) {
      const [x, y] = [at % found.width, Math.floor(at / found.width)];
      assert.fail(`${what}: pixel ${x},${y} is ABGR ${a[at].toString(16)}, not ${b[at].toString(16)}`);
    }
  }
}

/** For `assert.throws` and `assert.rejects`. */
export function failure(kind, message) {
  return (error) => {
    assert.ok(error instanceof PixferryError, error);
    assert.equal(error.kind, kind, error.message);
    assert.match(error.message, message);
    return true;
  };
}
