// Runs the front end's tests on each back end: the command's server, and the static page if PIXFERRY_WEB names its folder.
// PIXFERRY_UI=server or PIXFERRY_UI=worker picks one.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { createInterface } from "node:readline";
import { after, before, describe } from "node:test";
import { binary, browser, pixferry, scratch } from "./support.mjs";
import { makeArt } from "./ui-art.mjs";

/** Nothing is timed. This only ends a test that would wait for ever. */
const PATIENCE_MS = 60_000;
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml", ".wasm": "application/wasm" };

const { PIXFERRY_WEB: staticPage, PIXFERRY_UI: chosen } = process.env;
assert.ok(chosen !== "worker" || staticPage, "PIXFERRY_UI=worker needs PIXFERRY_WEB");
const BACK_ENDS = ["server", "worker"].filter((kind) => (chosen ? kind === chosen : kind === "server" || staticPage));

/** Starts the command, and resolves to the address that it prints. */
export async function serve(t, ...args) {
  const server = spawn(binary, [...args, "--no-open"], { stdio: ["ignore", "pipe", "ignore"] });
  t.after(() => server.kill());
  for await (const address of createInterface(server.stdout)) return { address, stop: () => server.kill() };
  throw new Error(`pixferry ${args.join(" ")} printed no address`);
}

/** Serves the static page as a plain file host would, below the root. */
async function host(t) {
  const server = createServer(async ({ url }, response) => {
    const name = new URL(url, "http://localhost").pathname.replace(/^\/tools\//, "") || "index.html";
    const body = await readFile(join(staticPage, name)).catch(() => null);
    response.writeHead(body ? 200 : 404, { "content-type": TYPES[extname(name)] ?? "application/octet-stream", "cache-control": "no-store" }).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const stop = () => server.close().closeAllConnections();
  t.after(stop);
  return { address: `http://127.0.0.1:${server.address().port}/tools/`, stop };
}

/** Declares the tests once for each back end. They get `open(t, options)`, which starts a page on a folder of art. */
export function onBackEnds(title, declare, kinds = BACK_ENDS) {
  for (const kind of kinds.filter((each) => BACK_ENDS.includes(each))) {
    describe(`${title} (${kind})`, () => {
      let chromium;
      let close;
      before(async () => (chromium = await browser({ after: (cleanUp) => (close = cleanUp) })));
      after(() => close());
      declare((t, options) => open(t, chromium, kind, options), kind);
    });
  }
}

/** `make` fills a folder, `at` is where to start, and `bare` leaves the static page empty. */
async function open(t, chromium, kind, { make = makeArt, at, bare = false, ...device } = {}) {
  const [folder, out] = [scratch(t), scratch(t)];
  const art = make(folder);
  const { address, stop } = kind === "server" ? await serve(t, "view", folder) : await host(t);
  const context = await chromium.newContext({ viewport: { width: 1280, height: 800 }, reducedMotion: "reduce", ...device });
  context.setDefaultTimeout(PATIENCE_MS);
  const page = await context.newPage();
  const faults = [];
  const { origin } = new URL(address);
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("dialog", (dialog) => faults.push(`a script ran: ${dialog.message()}`));
  page.on("console", (message) => message.text().includes("Content Security Policy") && faults.push(message.text()));
  context.on("request", (request) => {
    const isSent = kind === "worker" && request.method() !== "GET";
    if (isSent || new URL(request.url()).origin !== origin) faults.push(`${request.method()} ${request.url()}`);
  });
  t.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });

  await page.goto(address);
  if (kind === "worker") await page.getByRole("button", { name: "Choose a folder" }).waitFor();
  if (kind === "worker" && !bare) {
    await page.locator("#pick-folder").setInputFiles(art);
    await page.getByRole("navigation", { name: "Screens" }).waitFor();
  }
  const go = (hash) => page.evaluate((wanted) => (location.hash = wanted), hash);
  if (at) await go(at);

  /** What the command draws, as RGBA with nothing under alpha 0. */
  function pixels(file, ...options) {
    const array = join(out, "pixels.npy");
    pixferry("convert", file, array, "--force", ...options);
    const bytes = readFileSync(array);
    const data = bytes.subarray(10 + bytes.readUInt16LE(8));
    return Buffer.from(data.map((byte, index) => (data[index | 3] === 0 ? 0 : byte)));
  }

  /** Waits until the canvas of that name shows just what the command draws. */
  async function shows(name, file, ...options) {
    await page.waitForFunction(([label, expected]) => {
      const canvas = document.querySelector(`canvas[aria-label="${label}"]`);
      return canvas?.checkVisibility({ visibilityProperty: true }) && canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.join() === expected;
    }, [name, pixels(file, ...options).join()], { polling: 50 });
  }

  /** Presses Download once the command on show matches, and resolves to the saved file's path. */
  async function download(command) {
    await page.locator(".result:not([aria-busy]) .command code", { hasText: command }).waitFor();
    const [saved] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name: "Download" }).click()]);
    const path = join(out, saved.suggestedFilename());
    await saved.saveAs(path);
    return path;
  }

  return { page, context, address, stop, folder, art, out, go, pixels, shows, download };
}

/** Unpacks a ZIP with a reader that is not ours. */
export function unzip(t, path) {
  const folder = scratch(t);
  execFileSync("python3", ["-m", "zipfile", "-e", path, folder]);
  return folder;
}

/** Waits until the texts of all that a locator finds are these. */
export async function reads(locator, expected) {
  const deadline = Date.now() + PATIENCE_MS;
  while (Date.now() < deadline && JSON.stringify(await locator.allTextContents()) !== JSON.stringify(expected)) await locator.page().waitForTimeout(50);
  assert.deepEqual(await locator.allTextContents(), expected);
}
