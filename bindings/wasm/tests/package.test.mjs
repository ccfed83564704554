// What the tarball holds: the types, the licences and the module.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { init, open, sheet } from "pixferry";
import { FERRY, openPath, root } from "./support.mjs";

const modules = join(import.meta.dirname, "node_modules");
const read = (name) => readFileSync(join(modules, "pixferry", name));
const FOR_NODE = ["--module", "nodenext", "--lib", "es2022", "--typeRoots", join(root, "interop/node_modules/@types"), "--types", "node"];
const FOR_PAGES = ["--module", "esnext", "--moduleResolution", "bundler", "--lib", "es2022,dom"];

function checkTypes(file, flags) {
  const strictly = ["--noEmit", "--strict", "--exactOptionalPropertyTypes", "--noUncheckedIndexedAccess", "--target", "es2022"];
  const tsc = spawnSync(join(root, "interop/node_modules/.bin/tsc"), [...strictly, ...flags, file], { cwd: import.meta.dirname, encoding: "utf8" });
  assert.equal(tsc.status, 0, tsc.stdout + tsc.stderr);
}

// This must come first, since the module is loaded only once.
test("init takes the module from elsewhere, and may be tried again", async () => {
  const page = new Response("<!doctype html>", { headers: { "content-type": "text/html" } });
  await assert.rejects(init(page), /give its address to init/);
  await init(read("pixferry.wasm"));
  assert.equal((await openPath(FERRY)).frameCount, 24);
});

test("the types serve a program for Node", () => checkTypes("types/node.ts", FOR_NODE));

test("the types serve a program for a page", () => checkTypes("types/browser.ts", FOR_PAGES));

test("the types name exactly the library's options", async () => {
  const sprite = await openPath(FERRY);
  const unknown = { "?": true };
  const namesIn = async (call) => (await call().catch((error) => error.message)).split("the options are ")[1].split(", ");
  const lists = {
    OpenOptions: await namesIn(() => open(readFileSync(FERRY), unknown)),
    DrawOptions: await namesIn(async () => sprite.draw(0, unknown)),
    ConvertOptions: await namesIn(async () => sprite.convert("a.png", unknown)),
    SheetOptions: await namesIn(async () => sheet(sprite, "a.png", unknown)),
  };
  const lines = Object.entries(lists).map(
    ([type, names]) => `export const all${type}: Record<keyof import("pixferry").${type}, 1> = { ${names.map((name) => `${name}: 1`).join()} };`,
  );
  const file = join(modules, "options.mts");
  writeFileSync(file, lines.join("\n"));
  checkTypes(file, FOR_PAGES);
});

test("the licences are there, those of the crates too", () => {
  assert.match(read("LICENSE-MIT").toString(), /Permission is hereby granted/);
  assert.match(read("LICENSE-APACHE").toString(), /Apache License/);
  assert.match(read("THIRD-PARTY-LICENSES.txt").toString(), /^zlib-rs /m);
});

test("the module is at most 2.2 MB gzipped, and does not name its builder's home folder", (t) => {
  const module = read("pixferry.wasm");
  const { length } = gzipSync(module, { level: 9 });
  t.diagnostic(`${module.length} bytes, ${length} gzipped`);
  assert.ok(length <= 2.2e6, `${length} bytes`);
  assert.doesNotMatch(module.toString("latin1"), /\.cargo[/\\]registry/);
});
