// Work that newer work makes pointless.

export class Latest {
  #controller = new AbortController();

  /**
   * Cancels the task before. A cancelled task fails in silence; it should check its signal after each wait.
   * @param {(signal: AbortSignal) => Promise<unknown>} task @param {(message: string) => void} failed
   */
  async run(task, failed) {
    this.cancel();
    const { signal } = (this.#controller = new AbortController());
    try {
      await task(signal);
    } catch (error) {
      if (!signal.aborted) failed(messageOf(error));
    }
  }

  cancel() {
    this.#controller.abort();
  }
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/** Waits, so that a run of changes starts only one job. @param {AbortSignal} signal */
export async function settle(signal) {
  await new Promise((resolve) => setTimeout(resolve, 120));
  signal.throwIfAborted();
}
