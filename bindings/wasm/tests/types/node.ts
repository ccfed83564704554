// A program for Node, checked without the DOM's types.
import { readFile, writeFile } from "node:fs/promises";
import { diff, init, open, PixferryError, sheet, type Loss, type Sprite } from "pixferry";

await init(await readFile("pixferry.wasm"));
const sprite: Sprite = await open(await readFile("a.quad"), { name: "a.quad", files: { "a.0.png": await readFile("a.0.png") } });
const { width, height, data } = sprite.draw(3, { tag: ["walk"], crop: [0, 0, 8, 8] });
console.log(width * height, data.length, sprite.tags[0]?.name, sprite.layers[0]?.children);
for (const [name, bytes] of sheet([sprite], "a.png", { preset: "godot", trim: true }).files) await writeFile(name, bytes);
await writeFile("changes.png", diff(sprite, sprite, { image: true }).bytes);
try {
  await writeFile("a.aseprite", sprite.convert("a.aseprite", { keep: "look", strict: true }).bytes);
} catch (error) {
  if (error instanceof PixferryError && error.kind === "loss") console.log(error.losses.map((loss: Loss) => loss.where));
}

// @ts-expect-error A path is no content.
await open("a.px");
// @ts-expect-error There is no such choice.
sprite.convert("a.px", { keep: "all" });
// @ts-expect-error It is an option of sheets.
sprite.convert("a.png", { padding: 1 });
// @ts-expect-error No image was asked for.
await writeFile("changes.png", diff(sprite, sprite).bytes);
