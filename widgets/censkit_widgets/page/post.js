// Messages to Python. A hand moves faster than a kernel answers, so of a stream of them only the
// newest is sent, once the one before it has had its answer.

/** @import {Message, Model} from "./types.js" */

const PATIENCE = 200; // milliseconds; not every message is answered

export class Post {
  /** @param {Model} model */
  constructor(model) {
    this.model = model;
    /** @type {Map<string, Message>} */
    this.waiting = new Map();
    this.timer = 0;
  }

  /** @param {Message} message @param {boolean} [streamed] Whether a later one may replace it. */
  send(message, streamed = false) {
    const key = `${message.control} ${message.item}`;
    this.waiting.delete(key);
    this.waiting.set(key, message);
    if (!streamed || !this.timer) this.flush();
  }

  flush() {
    clearTimeout(this.timer);
    this.timer = this.waiting.size ? setTimeout(() => this.flush(), PATIENCE) : 0;
    for (const message of this.waiting.values()) this.model.send?.(message);
    this.waiting.clear();
  }
}
