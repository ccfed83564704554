// The frames of one file under one set of choices, fetched once and kept within a budget.
import * as api from "./api.js";

const BUDGET_BYTES = 256 << 20;

export class Frames {
  #kept = new Map();

  constructor(id, info, query) {
    Object.assign(this, { id, info, query });
    this.capacity = Math.max(4, BUDGET_BYTES / (info.width * info.height * 4));
  }

  /** Resolves to the frame's ImageData. */
  get(frame) {
    if (!this.#kept.has(frame)) {
      if (this.#kept.size >= this.capacity) this.#kept.delete(this.#kept.keys().next().value);
      const bytes = api.bytes(`files/${this.id}/frames/${frame}`, this.query);
      this.#kept.set(frame, bytes.then((data) => new ImageData(data, this.info.width, this.info.height)));
    }
    return this.#kept.get(frame);
  }

  /** Starts on frames that are due soon. A failure shows when the frame itself is asked for. */
  prefetch(frames) {
    for (const frame of frames) this.get(frame).catch(() => {});
  }
}
