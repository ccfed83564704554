// Draws the chosen file, and has a worker convert it.
import { open } from "pixferry";

const [input, canvas, output] = ["input", "canvas", "output"].map((name) => document.querySelector(name));
const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
worker.addEventListener("message", ({ data }) => (output.value = data));

input.addEventListener("change", async () => {
  try {
    const picture = (await open(input.files[0])).draw(3);
    Object.assign(canvas, { width: picture.width, height: picture.height });
    canvas.getContext("2d").putImageData(picture, 0, 0);
    worker.postMessage(input.files[0], []);
  } catch (error) {
    output.value = `${error.kind}: ${error.message}`;
  }
});
