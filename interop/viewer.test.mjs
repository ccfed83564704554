// `pixferry view` in a real browser. ui.test.mjs has the flows that the static page shares.
import assert from "node:assert/strict";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { browser, pixferry, root, scratch } from "./support.mjs";
import { serve } from "./ui-support.mjs";

const ferry = join(root, "examples/art/ferry.px");
const MARKUP = "<img src=x onerror=alert(1)>";

const square = (x, fogquad, attribute) => ({ dstquad: [x, 0, x + 8, 0, x + 8, 8, x, 8], fogquad, attribute });
const doll = { keyframe: [{ name: MARKUP, layer: [square(0, "#ff0000ff"), square(8, "#0000ffff", "hat")] }] };

/** Serves a folder with the example sprite and a QUAD file, and opens its gallery. */
async function viewer(t) {
  const folder = scratch(t);
  copyFileSync(ferry, join(folder, "ferry.px"));
  writeFileSync(join(folder, "doll.quad"), JSON.stringify(doll));
  const { address, stop } = await serve(t, "view", folder);
  const page = await (await browser(t)).newPage();
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => request.url().replace(/^blob:/, "").startsWith(address) || faults.push(request.url()));
  await page.goto(address);
  return { page, folder, faults, stop };
}

/** Waits until the canvas shows just what the command line draws. */
async function shows(page, selector, file, ...options) {
  const array = join(file, "../expected.npy");
  pixferry("convert", file, array, ...options);
  const bytes = readFileSync(array);
  const expected = bytes.subarray(10 + bytes.readUInt16LE(8)).join();
  await page.waitForFunction(([selector, expected]) => {
    const canvas = document.querySelector(selector);
    return canvas?.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.join() === expected;
  }, [selector, expected]);
}

test("the gallery shows thumbnails and searches", async (t) => {
  const { page, faults } = await viewer(t);
  await page.waitForFunction(() => [...document.querySelectorAll(".card img")].filter((image) => image.naturalWidth).length === 2);
  await page.getByRole("searchbox").fill("fer");
  assert.deepEqual(await page.locator(".card-name").allTextContents(), ["ferry.px"]);
  assert.deepEqual(faults, []);
});

test("a sprite plays a tag, hides a layer and follows a save", async (t) => {
  const { page, folder, faults } = await viewer(t);
  const file = join(folder, "ferry.px");
  await page.getByRole("link", { name: "ferry.px" }).click();
  await shows(page, ".picture", file, "--frame", 0);

  await page.getByRole("button", { name: "horn", exact: true }).click();
  const played = await page.evaluate(() => new Promise((resolve) => {
    const [counter, frames] = [document.querySelector(".counter"), []];
    new MutationObserver(() => frames.push(Number(counter.querySelector("b").textContent)) === 14 && resolve(frames)).observe(counter, { childList: true });
  }));
  assert.deepEqual(played, played.map((_, step) => 12 + ((played[0] + step) % 12)));

  await page.keyboard.press("Home");
  await page.keyboard.press("ArrowRight");
  await shows(page, ".picture", file, "--frame", 13);
  await page.getByRole("button", { name: "Show Boat" }).click();
  await shows(page, ".picture", file, "--frame", 13, "--exclude-layer", "Boat");

  pixferry("convert", file, file, "--exclude-layer", "Backdrop", "--force");
  await shows(page, ".picture", file, "--frame", 13);
  assert.equal(await page.getByText("Backdrop").count(), 0);
  assert.deepEqual(faults, []);
});

test("the colour under the pointer is the pixel's own", async (t) => {
  const { page } = await viewer(t);
  await page.getByRole("link", { name: "doll.quad" }).click();
  await page.locator(".picture:visible").waitFor();
  await page.locator(".zoom-level", { hasText: /\d{4}%/ }).waitFor();
  const box = await page.locator(".picture").boundingBox();
  await page.mouse.move(box.x + box.width * 0.78, box.y + box.height * 0.3);
  assert.equal(await page.locator(".readout").textContent(), "#0000ff12, 2");
});

test("a QUAD attribute switches off, and names stay text", async (t) => {
  const { page, folder, faults } = await viewer(t);
  const file = join(folder, "doll.quad");
  await page.getByRole("link", { name: "doll.quad" }).click();
  await shows(page, ".picture", file);
  await page.getByRole("checkbox", { name: "hat" }).uncheck();
  await shows(page, ".picture", file, "--attribute-off", "hat");
  assert.equal(await page.locator(".list .name").textContent(), MARKUP);
  assert.deepEqual(faults, []);
});

test("saving shows the losses first, then gives the file", async (t) => {
  const { page, folder } = await viewer(t);
  await page.getByRole("link", { name: "ferry.px" }).click();
  await page.getByRole("link", { name: "Convert" }).click();
  await page.getByLabel("Format").selectOption("kpix");
  await page.getByText("layer names dropped").waitFor();
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name: "Download" }).click()]);
  assert.equal(download.suggestedFilename(), "ferry.kpix");
  pixferry("convert", ferry, join(folder, "ferry.kpix"));
  assert.ok(readFileSync(await download.path()).equals(readFileSync(join(folder, "ferry.kpix"))));
});

test("a bookmark opens the same file after a restart, and an index still opens one", async (t) => {
  const { page, folder, stop } = await viewer(t);
  await page.getByRole("link", { name: "ferry.px" }).click();
  await page.locator(".picture:visible").waitFor();
  const { hash } = new URL(page.url());
  stop();
  await page.getByText("no longer running").waitFor();

  writeFileSync(join(folder, "another.quad"), JSON.stringify(doll));
  const { address } = await serve(t, "view", folder);
  await page.goto(address + hash);
  await shows(page, ".picture", join(folder, "ferry.px"), "--frame", 0);
  await page.goto(`${address}#1`);
  await page.getByRole("heading", { name: "doll.quad" }).waitFor();
});

test("diff --view opens the comparison, and follows a save", async (t) => {
  const folder = scratch(t);
  const [before, after] = [join(folder, "before.px"), join(folder, "after.px")];
  copyFileSync(ferry, before);
  copyFileSync(ferry, after);
  const { address } = await serve(t, "diff", before, after, "--view");
  const page = await (await browser(t)).newPage();
  await page.goto(address);
  await page.getByText("The files are the same").waitFor();
  pixferry("convert", after, after, "--exclude-layer", "Gulls", "--force");
  await page.locator(".notes li", { hasText: /removed.*Gulls/ }).waitFor();
  await shows(page, "[aria-label=After]", after, "--frame", 0);
});
