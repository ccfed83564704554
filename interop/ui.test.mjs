// What an artist does with the front end, on each back end.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import test from "node:test";
import { binary, pixferry, scratch } from "./support.mjs";
import { aseprite, example, LONG_NAME, MARKUP, MOVES } from "./ui-art.mjs";
import { onBackEnds, reads, unzip } from "./ui-support.mjs";

const filesIn = (folder) => readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile()).sort();
const tab = (page, name) => page.getByRole("navigation", { name: "Screens" }).getByRole("link", { name }).click();

/** Runs the command that the page shows in a copy of the folder, and returns the contents of the files that it made. */
async function runShownCommand(t, page, folder) {
  const copy = scratch(t);
  cpSync(folder, copy, { recursive: true });
  const command = await page.locator(".command code").textContent();
  execFileSync("bash", ["-c", `pixferry() { command "$BINARY" "$@"; }; ${command}`], { cwd: copy, env: { ...process.env, BINARY: binary }, stdio: "pipe" });
  return contents(copy, filesIn(folder));
}

function contents(folder, except = []) {
  const made = filesIn(folder).filter((name) => !except.includes(name));
  return Object.fromEntries(made.map((name) => [basename(name), readFileSync(join(folder, name))]));
}

function makeCrowd(folder) {
  const art = join(folder, "art");
  mkdirSync(art);
  for (let index = 0; index < 467; index++) {
    const tags = index === 400 ? [["needle", 0, 0]] : [];
    writeFileSync(join(art, `sprite ${index}.aseprite`), aseprite({ side: 2, tags, layers: [{ name: "Flat", paint: () => 0xff000000 + index }] }));
  }
  return art;
}

onBackEnds("the gallery", (open) => {
  test("has folders, facts, whole names, sorting and a search of tags", async (t) => {
    const { page } = await open(t);
    const [names, card] = [page.locator(".card-name"), (name) => page.locator(".card", { hasText: name })];
    await reads(page.locator(".cards h2"), ["art / boats", "art / heroes", "art / other"]);
    await card("ferry.px").locator("img").waitFor();
    assert.match(await card("ferry.px").textContent(), /96×64 · 24 frames.*Pixquare · [\d.]+ kB/);
    await card("torn.px").getByText("Damaged").waitFor();
    await card("tides.pixb").getByText("1 block").waitFor();
    assert.doesNotMatch(await card("tides.pixb").textContent(), /Damaged/);
    assert.ok(await card(LONG_NAME).locator(".card-name").evaluate((name) => name.scrollWidth <= name.clientWidth && name.scrollHeight <= name.clientHeight + 1));

    await page.getByLabel("Sort by").selectOption("Most frames");
    await reads(names, ["knight.aseprite", "ferry.px", "quiet.aseprite", LONG_NAME, "doll.quad", "tides.pixb", "torn.px"]);
    await page.getByRole("searchbox").fill("somer");
    await reads(names, ["knight.aseprite"]);
    await page.getByRole("button", { name: "1 damaged" }).click();
    await reads(names, ["torn.px"]);
    await page.getByRole("searchbox").fill("");
    await page.getByRole("navigation", { name: "Folders" }).getByRole("link", { name: "boats" }).click();
    await reads(names, ["ferry.px", "quiet.aseprite"]);
  });

  test("comes back to the same place among 467 files", async (t) => {
    const { page } = await open(t, { make: makeCrowd });
    const card = page.getByRole("link", { name: "sprite 300.aseprite" });
    await card.scrollIntoViewIfNeeded();
    await card.locator("img").waitFor();
    const place = await card.boundingBox();
    assert.ok((await page.locator(".card img").count()) < 150, "only the cards near the eye have pictures");
    await card.click();
    await page.getByRole("img", { name: "Picture" }).waitFor();
    await page.goBack();
    await card.and(page.locator(":focus")).waitFor();
    assert.deepEqual(await card.boundingBox(), place);
    await page.getByRole("searchbox").fill("needle");
    await reads(page.locator(".card-name"), ["sprite 400.aseprite"]);

    // Convert takes what the search found, and waits to be told to start on so many.
    await page.getByRole("searchbox").fill("2 3");
    const found = await page.locator(".card").count();
    await tab(page, "Convert");
    await page.getByRole("button", { name: `Convert ${found} files` }).click();
    await page.getByText(`${found} files in a ZIP`).waitFor();
  });

  test("takes a dropped folder, and a QUAD finds the textures in it", async (t) => {
    const { page, out, shows } = await open(t, { bare: true });
    const dropped = scratch(t);
    pixferry("convert", example, join(dropped, "ship.quad"), "--frame", 0);
    assert.ok(filesIn(dropped).length > 1);
    await page.getByRole("heading", { level: 1 }).waitFor();
    const session = await page.context().newCDPSession(page);
    const data = { items: [], files: [dropped], dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"]) await session.send("Input.dispatchDragEvent", { type, x: 600, y: 400, data });
    await shows("Picture", join(dropped, "ship.quad"), "--frame", 0);

    writeFileSync(join(out, "notes.doc"), "not art");
    await page.locator("#pick-files").setInputFiles(join(out, "notes.doc"));
    await page.getByText("notes.doc").first().waitFor();
  });
});

onBackEnds("a sprite", (open) => {
  test("has numbered frames, a band for each tag, and an onion skin on opaque art", async (t) => {
    const { page, art, shows } = await open(t, { at: "#/view?file=art/heroes/knight.aseprite" });
    const file = join(art, "heroes/knight.aseprite");
    await shows("Picture", file, "--frame", 0);
    await reads(page.locator(".band"), MOVES);
    assert.equal(await page.locator(".numbers span").first().textContent(), "0");
    assert.ok(await page.evaluate(() => document.querySelector("main").scrollWidth <= innerWidth));
    await page.getByRole("button", { name: `Show ${MARKUP}` }).waitFor();

    await page.getByRole("button", { name: "somersault" }).click();
    await page.keyboard.press("End");
    await page.keyboard.press("ArrowLeft");
    await reads(page.locator(".counter b"), ["31"]);
    await shows("Picture", file, "--frame", 31);
    await page.keyboard.press("o");
    await page.locator(".skin").waitFor();
    // The square is at x = 12 now. It was at 8, and will be at 0.
    const [earlier, later, backdrop, figure] = await page.locator(".skin").evaluate((skin) => [8, 0, 4, 12].map((x) => [...skin.getContext("2d").getImageData(x, 7, 1, 1).data]));
    assert.ok(earlier[3] > 100 && earlier[0] > earlier[2] && later[3] > 100 && later[2] > later[0] && backdrop[3] === 0 && figure[3] === 0);
  });

  test("that is damaged shows its error and spoils nothing else", async (t) => {
    const { page, art, go, shows } = await open(t, { at: "#/view?file=art/other/torn.px" });
    assert.match(await page.getByRole("alert").textContent(), /torn\.px/);
    await page.keyboard.press("]");
    await shows("Picture", example, "--frame", 0);
    await go("#/view?file=art/other/doll.quad");
    await page.getByRole("checkbox", { name: "hat" }).uncheck();
    await shows("Picture", join(art, "other/doll.quad"), "--attribute-off", "hat");
    await reads(page.locator(".list .name"), [MARKUP]);
    await go("#/view?file=art/gone.px");
    await page.getByText("This file is not here").waitFor();
  });
});

onBackEnds("Convert", (open) => {
  test("shows the losses and the result, then gives the command's bytes", async (t) => {
    const { page, folder, shows, download } = await open(t, { at: "#/convert?file=art/boats/ferry.px" });
    await page.getByLabel("Format").selectOption("kpix");
    assert.equal(await page.locator("option[value=obj]").count(), 0);
    await page.getByText("layer names dropped").waitFor();
    const saved = await download(/kpix/);
    await shows("Source", example, "--frame", 0);
    await shows("Result", saved, "--frame", 0);
    assert.deepEqual({ [basename(saved)]: readFileSync(saved) }, await runShownCommand(t, page, folder));
  });

  test("starts from the tag and the layers on view, and says what is left out", async (t) => {
    const { page, pixels, download } = await open(t, { at: "#/view?file=art/boats/ferry.px" });
    await page.getByRole("button", { name: "Show Gulls" }).click();
    await page.getByRole("button", { name: "horn", exact: true }).click();
    await tab(page, "Convert");
    await page.getByLabel("Format").selectOption("aseprite");
    await page.getByLabel("Scale").selectOption("2×");
    const saved = await download(/--scale 2/);
    assert.match(await page.locator(".result").textContent(), /12 of 24 frames/);
    assert.doesNotMatch(await page.locator(".result").textContent(), /Nothing is lost/);
    assert.ok(pixels(saved).equals(pixels(example, "--tag", "horn", "--exclude-layer", "Gulls", "--scale", 2)));
  });

  test("offers to keep the look when the result differs", async (t) => {
    const { page, art, pixels, shows, download } = await open(t, { at: `#/convert?file=art/heroes/${LONG_NAME}` });
    const file = join(art, "heroes", LONG_NAME);
    await page.getByLabel("Format").selectOption("piskel");
    assert.ok(!pixels(await download(/piskel/)).equals(pixels(file)));
    await page.getByRole("button", { name: "Keep the look" }).click();
    assert.ok(pixels(await download(/--keep look/)).equals(pixels(file)));
    await shows("Result", file, "--frame", 0);
    assert.equal(await page.getByRole("button", { name: "Keep the look" }).count(), 0);
  });

  test("gives all files as a ZIP, without those that fail", async (t) => {
    const { page, art, pixels, download } = await open(t);
    await tab(page, "Convert");
    await page.getByLabel("Format").selectOption("apng");
    const unpacked = unzip(t, await download(/apng/));
    await page.getByRole("button", { name: "torn.px Failed" }).click();
    await page.getByRole("alert").filter({ hasText: "torn.px" }).waitFor();
    const made = (stem) => join(unpacked, filesIn(unpacked).find((name) => basename(name) === `${stem}.apng`));
    assert.ok(!filesIn(unpacked).some((name) => name.includes("torn")));
    assert.ok(pixels(made("ferry")).equals(pixels(example)));
    assert.ok(pixels(made("knight")).equals(pixels(join(art, "heroes/knight.aseprite"))));
  });
});

onBackEnds("Sheet", (open) => {
  test("follows its options, and gives the command's files", async (t) => {
    const { page, art, folder, out, shows, download } = await open(t, { at: "#/sheet?folder=art/heroes" });
    const expected = join(out, "expected.png");
    await page.getByLabel("Layout").selectOption("rows");
    await page.getByLabel("Columns", { exact: true }).fill("10");
    await page.getByLabel("Padding").fill("-1");
    await page.getByRole("alert").filter({ hasText: "Padding must be a whole number" }).waitFor();
    await page.getByLabel("Padding").fill("2");
    pixferry("sheet", join(art, "heroes"), "-o", expected, "--columns", 10, "--padding", 2);
    await shows("Sheet", expected);

    await page.getByLabel("Engine").selectOption("godot");
    const files = contents(unzip(t, await download(/--preset godot/)));
    assert.deepEqual(Object.keys(files).map((name) => name.split(".").at(-1)), ["png", "tres"]);
    assert.deepEqual(files, await runShownCommand(t, page, folder));
  });
});

onBackEnds("Compare", (open) => {
  test("plays two files in step, three ways, and lists the changes", async (t) => {
    const { page, art, pixels, shows } = await open(t, { at: "#/view?file=art/boats/ferry.px" });
    const quiet = join(art, "boats/quiet.aseprite");
    await page.getByRole("heading", { name: "ferry.px" }).waitFor();
    await tab(page, "Compare");
    await page.getByRole("combobox", { name: "After" }).selectOption("art/boats/quiet.aseprite");
    await page.locator(".notes li", { hasText: /removed.*Gulls/ }).waitFor();
    await page.getByRole("slider", { name: "Frame" }).fill("7");
    await shows("Before", example, "--frame", 7);
    await shows("After", quiet, "--frame", 7);

    await page.getByRole("button", { name: "Swipe" }).click();
    await page.getByRole("slider", { name: "Divider" }).press("PageUp");
    assert.equal(await page.getByRole("slider", { name: "Divider" }).getAttribute("aria-valuenow"), "60");
    assert.deepEqual(await page.getByRole("img", { name: "Before" }).boundingBox(), await page.getByRole("img", { name: "After" }).boundingBox());

    await page.getByRole("button", { name: "Changes" }).click();
    const [before, after] = [example, quiet].map((file) => new Uint32Array(Uint8Array.from(pixels(file, "--frame", 7)).buffer));
    const changed = before.filter((pixel, at) => pixel !== after[at]).length;
    assert.ok(changed > 1);
    await page.getByText(`${changed} pixels differ`).waitFor();
    await page.getByRole("button", { name: "Swap" }).click();
    await page.locator(".notes li", { hasText: /added.*Gulls/ }).waitFor();
  });
});

onBackEnds("the static page", (open) => {
  test("works offline once it has been opened", async (t) => {
    const { page, context, stop, pixels, shows, download } = await open(t, { bare: true });
    await page.evaluate(() => navigator.serviceWorker.ready);
    stop();
    await context.setOffline(true);
    await page.reload();
    await page.getByRole("button", { name: "Open the example" }).click();
    await shows("Picture", example, "--frame", 0);
    await tab(page, "Convert");
    assert.ok(pixels(await download(/gif/)).equals(pixels(example)));
  });

  test("asks for a bookmarked file, and then shows it", async (t) => {
    const { page, shows } = await open(t, { bare: true, at: "#/view?file=ferry.px" });
    await page.getByText("Open ferry.px again").waitFor();
    await page.locator("#pick-files").setInputFiles(example);
    await shows("Picture", example, "--frame", 0);
    await page.getByRole("button", { name: "Open", exact: true }).click();
    await page.getByRole("button", { name: "Close the added files" }).click();
    await page.getByRole("button", { name: "Open the example" }).waitFor();
  });
}, ["worker"]);
