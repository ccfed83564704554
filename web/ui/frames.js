// The frames of one file under one set of choices, fetched once and kept within a budget.

const BUDGET_BYTES = 128 << 20;

export class Frames {
  #kept = new Map();
  #closing = new AbortController();

  constructor(backend, source, info) {
    Object.assign(this, { backend, source });
    this.capacity = Math.max(3, BUDGET_BYTES / (info.width * info.height * 4));
  }

  /** Resolves to the frame's ImageData. */
  get(frame) {
    if (!this.#kept.has(frame)) {
      if (this.#kept.size >= this.capacity) this.#kept.delete(this.#kept.keys().next().value);
      this.#kept.set(frame, this.backend.frame(this.source, frame, this.#closing.signal));
    }
    return this.#kept.get(frame);
  }

  /** Starts on frames that are due soon. A failure shows when the frame itself is asked for. */
  prefetch(frames) {
    for (const frame of frames.slice(0, this.capacity - 2)) this.get(frame).catch(() => {});
  }

  close() {
    this.#closing.abort();
  }
}
