// Phaser, PixiJS and plain CSS load our sheets in Chromium and play their tags.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { basename, extname, join } from "node:path";
import { test } from "node:test";
import { browser, pixferry, scratch } from "./support.mjs";

const AWKWARD = 'say "é"\n</style>\\';
const DURATIONS = [100, 50, 150, 200];
const TRIMMED = ["--trim", "--padding", 1, "--extrude", 1];
const PAGED = ["--max-size", "24x10"];
const TYPES = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".png": "image/png" };
const HEADS = {
  phaser: '<script src="phaser.min.js"></script>',
  pixi: '<script src="pixi.min.js"></script>',
  css: '<link rel="stylesheet" href="hero.css">',
};
const ENGINES = { phaser: "phaser/dist/phaser.min.js", pixi: "pixi.js/dist/pixi.min.js" };

/** Makes a sheet of the sample sprite, and opens a page that is served beside it. */
async function stage(t, preset, flags) {
  const folder = scratch(t);
  const file = (name) => join(folder, name);
  execFileSync("python3", [join(import.meta.dirname, "game_art.py"), folder]);
  pixferry("convert", file("hero.aseprite"), file("frame{frame}.png"));
  pixferry("sheet", file("hero.aseprite"), "-o", file("hero.png"), "--preset", preset, ...flags);
  const engine = ENGINES[preset];
  if (engine) copyFileSync(join(import.meta.dirname, "node_modules", engine), file(basename(engine)));
  writeFileSync(file("index.html"), `<!doctype html><meta charset="utf-8">${HEADS[preset]}<body>`);

  const server = createServer((request, response) => {
    const path = file(basename(decodeURIComponent(request.url)));
    if (!existsSync(path)) return response.writeHead(404).end();
    response.writeHead(200, { "content-type": TYPES[extname(path)] ?? "application/json" });
    response.end(readFileSync(path));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());

  const page = await (await browser(t)).newPage();
  await page.goto(`http://127.0.0.1:${server.address().port}/index.html`);
  await page.evaluate(defineFrameOf);
  return page;
}

/** In the page: `frameOf(picture)` gives the number of the source's frame with just those pixels, or -1. */
async function defineFrameOf() {
  const pixels = (picture) => {
    const context = new OffscreenCanvas(picture.width, picture.height).getContext("2d");
    context.drawImage(picture, 0, 0);
    return context.getImageData(0, 0, picture.width, picture.height).data.join();
  };
  window.imageAt = async (url) => {
    const image = Object.assign(new Image(), { src: url });
    await image.decode();
    return image;
  };
  const sources = await Promise.all([0, 1, 2, 3].map(async (n) => pixels(await imageAt(`frame${n}.png`))));
  window.frameOf = (picture) => sources.indexOf(pixels(picture));
}

/** What is on show in the middle of each 50 ms while these frames play. */
function held(...frames) {
  return frames.flatMap((frame) => Array(DURATIONS[frame] / 50).fill(frame));
}

const EXPECTED = {
  walk: held(0, 1, 2, 3, 0, 1),
  // A tag that ends stays on its last frame.
  sway: held(2, 1, 0, 1, 2, 2),
  back: held(3, 2, 1, 3, 2, 1, 1),
  [AWKWARD]: held(3, 3),
};
const LENGTHS = Object.entries(EXPECTED).map(([tag, frames]) => [tag, frames.length]);

/** In the page: plays tags on a clock of our own, and looks at what Phaser draws. */
async function playInPhaser({ loader, lengths }) {
  const scene = await new Promise((resolve) => {
    function preload() {
      if (loader === "multiatlas") this.load.multiatlas("hero", "hero.json");
      else this.load.aseprite("hero", "hero.png", "hero.json");
      if (loader !== "aseprite") this.load.animation("hero-tags", "hero.json");
    }
    function create() {
      resolve(this);
    }
    const look = { type: Phaser.WEBGL, width: 12, height: 10, transparent: true, pixelArt: true };
    new Phaser.Game({ ...look, audio: { noAudio: true }, scene: { preload, create } });
  });
  if (loader === "aseprite") scene.anims.createFromAseprite("hero");
  scene.game.loop.stop();

  // The sprite stands on its pivot.
  const sprite = scene.add.sprite(3, 10, "hero");
  const play = ([tag, length]) => {
    sprite.play(tag);
    const shown = Array.from({ length }, (_, step) => {
      sprite.anims.update(0, step === 0 ? 25 : 50);
      scene.game.step(0, 0);
      return frameOf(scene.game.canvas);
    });
    return [tag, shown];
  };
  return Object.fromEntries(lengths.map(play));
}

/** In the page: the same for PixiJS. */
async function playInPixi({ byName, lengths }) {
  const app = new PIXI.Application();
  await app.init({ width: 12, height: 10, backgroundAlpha: 0, autoStart: false });
  const sheet = await PIXI.Assets.load("hero.json");
  const entries = Object.assign({}, ...[sheet, ...sheet.linkedSheets].map(({ data }) => data.frames));

  const play = ([tag, length]) => {
    const steps = sheet.data.animations[tag].map((name, step) => ({
      texture: byName ? PIXI.Texture.from(name) : sheet.animations[tag][step],
      time: entries[name].duration,
    }));
    const sprite = new PIXI.AnimatedSprite({ textures: steps, autoUpdate: false, updateAnchor: true });
    sprite.loop = !sheet.data.meta.frameTags.find(({ name }) => name === tag).repeat;
    sprite.position.set(3, 10);
    app.stage.removeChildren();
    app.stage.addChild(sprite).play();
    const shown = Array.from({ length }, (_, step) => {
      const milliseconds = step === 0 ? 25 : 50;
      sprite.update({ deltaTime: (milliseconds * 60) / 1000, deltaMS: milliseconds });
      app.render();
      return frameOf(app.canvas);
    });
    return [tag, shown];
  };
  return Object.fromEntries(lengths.map(play));
}

test("Phaser's createFromAseprite plays a tag", async (t) => {
  const page = await stage(t, "phaser", TRIMMED);
  const played = await page.evaluate(playInPhaser, { loader: "aseprite", lengths: [["walk", 10]] });
  assert.deepEqual(played, { walk: held(0, 1, 2, 3) });
});

for (const [pages, flags] of [["one page", TRIMMED], ["several pages", PAGED]]) {
  test(`Phaser plays every direction and repeat from ${pages}`, async (t) => {
    const page = await stage(t, "phaser", flags);
    const loader = flags === PAGED ? "multiatlas" : "atlas";
    assert.deepEqual(await page.evaluate(playInPhaser, { loader, lengths: LENGTHS }), EXPECTED);
  });

  test(`PixiJS plays every direction and repeat from ${pages}`, async (t) => {
    const page = await stage(t, "pixi", flags);
    const played = await page.evaluate(playInPixi, { byName: flags === PAGED, lengths: LENGTHS });
    assert.deepEqual(played, EXPECTED);
  });
}

test("a CSS class shows a frame or plays a tag", async (t) => {
  const page = await stage(t, "css", ["--trim", "--max-size", "7x4"]);
  const shownBy = async (name, time) => {
    await page.evaluate(([className, currentTime]) => {
      document.body.replaceChildren(Object.assign(document.createElement("div"), { className }));
      for (const animation of document.getAnimations()) {
        animation.pause();
        animation.currentTime = currentTime;
      }
    }, [name, time]);
    const shot = await page.locator("div").screenshot({ omitBackground: true });
    const url = `data:image/png;base64,${shot.toString("base64")}`;
    return page.evaluate(async (source) => frameOf(await imageAt(source)), url);
  };
  // A browser fetches a background only once something shows it.
  const pages = ["hero.png", "hero-1.png"];
  await page.evaluate((urls) => Promise.all(urls.map(imageAt)).then((images) => void (window.kept = images)), pages);

  assert.equal(await shownBy("hero-2", 0), 2);
  assert.equal(await shownBy(`hero-${AWKWARD.replace(/\s/g, "-")}`, 0), 3);
  const samples = [["hero-walk", 625, 1], ["hero-sway", 225, 0], ["hero-back", 425, 3], ["hero-back", 9000, 1]];
  for (const [name, time, frame] of samples) assert.equal(await shownBy(name, time), frame, `${name} at ${time}`);
});
