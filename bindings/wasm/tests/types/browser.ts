// A program for a page, checked without Node's types.
import { init, open } from "pixferry";

export async function show(files: File[], context: CanvasRenderingContext2D): Promise<Blob> {
  await init(fetch("/pixferry.wasm"));
  const sprite = await open(files[0] ?? new Blob(), { files });
  context.putImageData(sprite.draw(), 0, 0);
  // @ts-expect-error A sprite cannot be changed.
  sprite.width = 8;
  return new Blob([sprite.convert("a.gif", { scale: 4 }).bytes]);
}
