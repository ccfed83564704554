// A Vite page uses the package in Chromium, with no configuration.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { assertSamePixels, browser, command, decode, FERRY, scratch, tools } from "./support.mjs";

const vite = await import(pathToFileURL(tools.resolve("vite")));
const address = { host: "127.0.0.1", port: 0 };

const SERVERS = {
  async "development server"(config) {
    return (await vite.createServer({ ...config, server: address })).listen();
  },
  async "build, below a folder"(config) {
    await vite.build({ ...config, base: "/game/" });
    return vite.preview({ ...config, base: "/game/", preview: address });
  },
};

test("Vite", async (t) => {
  const chromium = await browser(t);
  const folder = scratch(t);
  command(folder, "convert", FERRY, "frame.png", "--frame", 3);

  for (const [name, serve] of Object.entries(SERVERS)) {
    await t.test(name, async (sub) => {
      const complaints = [];
      const complain = (message) => complaints.push(String(message));
      const server = await serve({
        root: join(import.meta.dirname, "page"),
        cacheDir: join(import.meta.dirname, "node_modules/.vite"),
        build: { outDir: join(folder, "dist"), emptyOutDir: true },
        logLevel: "warn",
        customLogger: { ...vite.createLogger("warn"), warn: complain, warnOnce: complain, error: complain },
      });
      sub.after(() => server.close());
      const page = await chromium.newPage();
      page.on("pageerror", complain);
      await page.goto(server.resolvedUrls.local[0]);

      await page.setInputFiles("input", { name: "cut.px", mimeType: "", buffer: readFileSync(FERRY).subarray(0, 9000) });
      await page.getByText(/^malformed: cut\.px: /).waitFor();
      await page.setInputFiles("input", FERRY);
      await page.getByText("ferry.gif is 96x64").waitFor();
      const shown = await page.locator("canvas").evaluate((canvas) => canvas.toDataURL());
      assertSamePixels(decode(Buffer.from(shown.split(",")[1], "base64")), decode(readFileSync(join(folder, "frame.png"))));
      await page.close();
      assert.deepEqual(complaints, []);
    });
  }
});
