// What the static page's back end does when its worker crashes or hangs. No known file causes either, so the
// module is wrapped in one that does so on a message that names such a file.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { root } from "./support.mjs";
import { onBackEnds } from "./ui-support.mjs";

const FERRY = join(root, "examples/art/ferry.px");

const FAULTY_GLUE = `
  import * as real from "./glue.js?real";
  export function instantiate(module) {
    const instance = real.instantiate(module);
    let isBroken = false;
    const viewer = (message) => {
      const text = new TextDecoder().decode(message);
      const isAbout = (name) => text.includes(name) && !/"(admit|add|batch)":/.test(text);
      while (isAbout("hangs.px"));
      isBroken ||= isAbout("traps.px");
      if (isBroken) throw new WebAssembly.RuntimeError("unreachable");
      return instance.viewer(message);
    };
    return { viewer };
  }`;

/** Gives the page a `backend` of the test's own, which holds the example under three names. */
async function faultyPage(t, open) {
  const opened = await open(t, { make: (folder) => folder, bare: true, serviceWorkers: "block" });
  await opened.context.route(/\/glue\.js$/, (route) => route.fulfill({ contentType: "text/javascript", body: FAULTY_GLUE }));
  await opened.page.evaluate(async (bytes) => {
    const { connect } = await import("./backend/index.js");
    const file = new Blob([new Uint8Array(bytes)]);
    globalThis.backend = await connect();
    await backend.add(["sound.px", "traps.px", "hangs.px"].map((path) => ({ path, file })));
  }, [...readFileSync(FERRY)]);
  return opened;
}

onBackEnds("the worker", (open) => {
  test("that traps on a file spoils no other, even in a batch or a sheet", async (t) => {
    const { page, pixels } = await faultyPage(t, open);
    const found = await page.evaluate(async () => {
      const both = [{ key: "sound.px" }, { key: "traps.px" }];
      const { files: [sound, trapped], download } = await backend.convert(both, { to: "apng" });
      const { after } = await sound.preview();
      const [summary, frame] = await Promise.all([backend.summary("traps.px"), backend.frame(after, 3)]);
      const sheet = await backend.sheet(both, {});
      const later = await backend.frame(after, 3);
      const frames = [frame, later].map(({ data }) => data.join());
      return { error: trapped.error, summary, frames, name: (await download()).name, sheet: [sheet.frames, sheet.skipped.map(({ key }) => key)] };
    });
    assert.match(found.error, /could not finish.*unreachable/);
    assert.equal(found.summary.state, "damaged");
    assert.ok(found.frames.every((frame) => frame === pixels(FERRY, "--frame", 3).join()));
    assert.equal(found.name, "sound.apng");
    assert.deepEqual(found.sheet, [24, ["traps.px"]]);
  });

  test("that never finishes is replaced once its call is cancelled", async (t) => {
    const { page } = await faultyPage(t, open);
    const found = await page.evaluate(async () => {
      const stuck = backend.outline({ key: "hangs.px" }, AbortSignal.timeout(200)).catch((error) => error.name);
      const { frames } = await backend.outline({ key: "sound.px" });
      return [await stuck, frames];
    });
    assert.deepEqual(found, ["TimeoutError", 24]);
  });
}, ["worker"]);
