// What typed code may ask of frames.js.
import type { Backend, Source } from "../backend/interface.js";

export class Frames {
  constructor(backend: Backend, source: Source, size: { width: number; height: number });
  get(frame: number): Promise<ImageData>;
  prefetch(frames: number[]): void;
  close(): void;
}
