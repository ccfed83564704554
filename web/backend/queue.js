// Lets the calls that someone is waiting for go first, and drops those that nobody wants any more.

/** @import { Call, Reply, Transport } from "./message.js" */
/** @typedef {{call: Call, resolve: (reply: Reply) => void, reject: (reason: unknown) => void}} Waiting */

export class Queue {
  #transport;
  #running = 0;
  /** @type {Record<"now" | "later" | "last", Set<Waiting>>} */
  #waiting = { now: new Set(), later: new Set(), last: new Set() };

  /** @param {Transport} transport */
  constructor(transport) {
    this.#transport = transport;
  }

  /**
   * @param {Call} call
   * @returns {Promise<Reply>}
   */
  send(call) {
    const { signal, priority = "now" } = call;
    const settled = new AbortController();
    /** @type {Promise<Reply>} */
    const reply = new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const waiting = { call, resolve, reject };
      const abort = () => {
        this.#waiting[priority].delete(waiting);
        reject(signal?.reason);
      };
      signal?.addEventListener("abort", abort, { signal: settled.signal });
      this.#waiting[priority].add(waiting);
      this.#advance();
    });
    return reply.finally(() => settled.abort());
  }

  #advance() {
    const { lanes } = this.#transport;
    const { now, later, last } = this.#waiting;
    // Where there are several lanes, one is kept free of the work that can wait.
    const lists = this.#running < Math.max(1, lanes - 1) ? [now, later, last] : this.#running < lanes ? [now] : [];
    const list = lists.find(({ size }) => size > 0);
    if (!list) return;
    const [next] = list;
    list.delete(next);
    this.#running++;
    void this.#transport.send(next.call).then(next.resolve, next.reject).finally(() => {
      this.#running--;
      this.#advance();
    });
    this.#advance();
  }
}
