// What the Node tests share: the binary under test, scratch folders and a browser.
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { chromium } from "playwright-core";

export const root = resolve(import.meta.dirname, "..");
export const binary = resolve(process.env.PIXFERRY ?? join(root, "target/release/pixferry"));

/** Runs pixferry and returns what it printed. Throws if it fails. */
export function pixferry(...args) {
  return execFileSync(binary, args.map(String), { encoding: "utf8", stdio: "pipe", maxBuffer: 1 << 28 });
}

/** A folder that is removed when the test ends. */
export function scratch(test) {
  const folder = mkdtempSync(join(tmpdir(), "pixferry-"));
  test.after(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Headless Chromium, from CHROMIUM or the PATH, closed when the test ends. */
export async function browser(test) {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  const args = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"];
  const launched = await chromium.launch({ executablePath, args });
  test.after(() => launched.close());
  return launched;
}
