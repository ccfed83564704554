// The front end by touch, by keyboard and to a screen reader, on each back end.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { example, LONG_NAME } from "./ui-art.mjs";
import { onBackEnds, reads } from "./ui-support.mjs";

const AXE = readFileSync(join(import.meta.dirname, "node_modules/axe-core/axe.min.js"), "utf8");
const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };

/** Each screen, and what shows once it is complete. */
const SCREENS = [
  ["#/", ".card[data-state=damaged]"],
  ["#/view?file=art/heroes/knight.aseprite", "canvas[aria-label=Picture]"],
  ["#/view?file=art/other/torn.px", ".cover [role=alert]"],
  [`#/convert?file=art/heroes/${LONG_NAME}`, "canvas[aria-label=Result]"],
  ["#/sheet?file=art/boats/ferry.px", "canvas[aria-label=Sheet]"],
  ["#/convert?folder=art/other", ".outcomes"],
  ["#/compare?before=art/boats/ferry.px&after=art/boats/quiet.aseprite", "canvas[aria-label=After]"],
];

async function audit(page) {
  if (!(await page.evaluate(() => "axe" in globalThis))) await page.evaluate(AXE);
  await page.waitForFunction(() => document.getAnimations().every(({ playState }) => playState !== "running"));
  const { violations } = await page.evaluate(() => globalThis.axe.run({ preload: false, resultTypes: ["violations"] }));
  assert.deepEqual(violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`)), [], page.url());
  assert.ok(await page.evaluate(() => [document.body, document.querySelector("main")].every((box) => box.scrollWidth <= box.clientWidth)), `${page.url()} is too wide`);
}

/** Moves each finger from its first point to its second. */
async function touch(page, ...fingers) {
  const session = await page.context().newCDPSession(page);
  const at = (share) => fingers.map(([[x0, y0], [x1, y1]], id) => ({ id, x: x0 + (x1 - x0) * share, y: y0 + (y1 - y0) * share }));
  await session.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: at(0) });
  for (const share of [0.25, 0.5, 0.75, 1]) await session.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: at(share) });
  // Fingers that lift while moving start a fling, and Chromium spends the next tap on stopping it.
  await page.waitForTimeout(150);
  await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  await page.evaluate(() => new Promise(requestAnimationFrame));
}

async function tabTo(page, locator) {
  await locator.waitFor();
  for (let presses = 0; presses < 60; presses++) {
    if (await locator.evaluate((element) => element === document.activeElement)) return;
    await page.keyboard.press("Tab");
  }
  assert.fail(`Tab never reaches ${locator}`);
}

onBackEnds("access", (open, kind) => {
  test("fingers pinch, pan, scrub and swipe on a phone", async (t) => {
    const { page, go, shows } = await open(t, PHONE);
    await page.getByRole("link", { name: "ferry.px" }).tap();
    await shows("Picture", example, "--frame", 0);
    const picture = page.getByRole("img", { name: "Picture" });
    const fitted = await picture.boundingBox();
    const [x, y] = [fitted.x + fitted.width / 2, fitted.y + fitted.height / 2];
    await touch(page, [[x - 40, y], [x - 80, y]], [[x + 40, y], [x + 80, y]]);
    const pinched = await picture.boundingBox();
    assert.deepEqual([pinched.width, pinched.x + pinched.width / 2].map(Math.round), [2 * fitted.width, x]);
    await touch(page, [[x, y], [x + 60, y - 40]]);
    const panned = await picture.boundingBox();
    assert.deepEqual([panned.x - pinched.x, panned.y - pinched.y].map(Math.round), [60, -40]);

    const ruler = await page.locator(".ruler").boundingBox();
    const over = (frame) => [ruler.x + (ruler.width * (frame + 0.5)) / 24, ruler.y + 10];
    await touch(page, [over(3), over(17)]);
    await shows("Picture", example, "--frame", 17);

    await page.getByRole("link", { name: "Convert" }).tap();
    await page.getByLabel("Format").selectOption("kpix");
    await page.getByRole("button", { name: "5 losses" }).tap();
    const loss = await page.getByText("layer names dropped").boundingBox();
    assert.ok(loss.y + loss.height < (await page.locator(".download").boundingBox()).y, "the losses are in sight");

    await go(SCREENS.at(-1)[0]);
    await page.getByRole("img", { name: "After" }).waitFor();
    await page.getByRole("button", { name: "Swipe" }).tap();
    const handle = await page.getByRole("slider", { name: "Divider" }).boundingBox();
    await touch(page, [[180, handle.y + 50], [90, handle.y + 50]]);
    await page.locator('.swipe[aria-valuenow="25"]').waitFor();
  });

  test("the keyboard alone finds a file, reads a pixel and downloads", async (t) => {
    const { page, pixels, art } = await open(t);
    await page.getByRole("searchbox").waitFor();
    await page.keyboard.press("/");
    await page.keyboard.type("doll");
    await page.keyboard.press("Enter");
    await page.getByRole("img", { name: "Picture" }).waitFor();
    await tabTo(page, page.getByRole("group", { name: "Inspect: picture" }));
    await reads(page.locator(".readout"), ["#0000ff8, 4"]);
    await page.keyboard.press("ArrowLeft");
    await reads(page.locator(".readout"), ["#ff00007, 4"]);
    await page.keyboard.press("s");
    await tabTo(page, page.locator(".download .primary:enabled"));
    const [saved] = await Promise.all([page.waitForEvent("download"), page.keyboard.press("Enter")]);
    assert.ok(pixels(await saved.path()).equals(pixels(join(art, "other/doll.quad"))));
  });

  // Between them, the two back ends see each theme at each width.
  const themes = kind === "server" ? ["light", "dark"] : ["dark", "light"];
  for (const [name, device] of [["a desktop", { colorScheme: themes[0] }], ["a phone", { ...PHONE, colorScheme: themes[1] }]]) {
    test(`axe finds no fault in any screen on ${name}`, async (t) => {
      const { page, art, go } = await open(t, { ...device, bare: true });
      if (kind === "worker") {
        await audit(page);
        await page.locator("#pick-folder").setInputFiles(art);
        await page.getByRole("searchbox").waitFor();
      }
      for (const [hash, complete] of SCREENS) {
        await go(hash);
        await page.locator(complete).waitFor();
        await page.locator(".panes > .working").waitFor({ state: "hidden" });
        await audit(page);
      }
      await page.keyboard.press("?");
      await page.getByRole("dialog").waitFor();
      await audit(page);
    });
  }
});
