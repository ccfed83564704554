import { open } from "pixferry";

self.addEventListener("message", async ({ data: file }) => {
  const { outputs, bytes } = (await open(file)).convert("{name}.gif");
  const { width, height } = await createImageBitmap(new Blob([bytes]));
  self.postMessage(`${outputs} is ${width}x${height}`, []);
});
