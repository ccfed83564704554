// The HTML export, used in a real browser.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { pathToFileURL } from "node:url";
import { browser, pixferry, root, scratch } from "./support.mjs";

const ferry = join(root, "examples/art/ferry.px");

test("the HTML export plays by itself, and numbers frames as --frame does", async (t) => {
  const folder = scratch(t);
  const [html, array] = [join(folder, "ferry.html"), join(folder, "frame.npy")];
  pixferry("convert", ferry, html);
  const page = await (await browser(t)).newPage();

  async function showsFrame(number) {
    assert.equal(await page.getByRole("status").textContent(), `Frame ${number}`);
    pixferry("convert", ferry, array, "--frame", number);
    const bytes = readFileSync(array);
    const shown = await page.locator("canvas").evaluate((canvas) => {
      return [...canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data];
    });
    assert.ok(bytes.subarray(10 + bytes.readUInt16LE(8)).equals(Buffer.from(shown)));
  }

  await page.goto(pathToFileURL(html).href);
  await page.getByText(/^Frame ([3-9]|1\d)$/).waitFor();
  await page.getByRole("slider").fill("0");
  await showsFrame(0);
  await page.keyboard.press("ArrowLeft");
  await showsFrame(23);
  await page.getByRole("button", { name: "horn" }).click();
  await page.getByRole("slider").fill("3");
  await showsFrame(15);
});
