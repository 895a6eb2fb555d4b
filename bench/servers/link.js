import { once } from 'node:events';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';

/** A timer fires a little late. The link makes up for this many milliseconds, so that it reaches its bandwidth. */
const CATCH_UP = 5;

/** The network between a box and one host: it delays the answers, limits their speed, and counts them. */
export class Link {
  #freeAt = 0;
  #openRequests = 0;
  #busySince = 0;
  #usage = { bytes: 0, seconds: 0 };

  constructor({ delay, megabitsPerSecond }) {
    this.delay = delay;
    this.bytesPerMillisecond = (megabitsPerSecond * 1000) / 8;
  }

  /** `answer` gives the status, the headers and the chunks of the body. */
  async send(response, answer) {
    if (this.#openRequests++ === 0) this.#busySince = performance.now();
    // An answer that waits behind another on its connection is not told when the connection closes.
    const sent = new AbortController();
    const closed = once(response.req.socket, 'close', { signal: sent.signal });
    try {
      await Promise.race([closed, this.#deliver(response, answer)]);
    } catch {
      response.destroy();
    } finally {
      sent.abort();
      if (--this.#openRequests === 0) {
        this.#usage.seconds += (performance.now() - this.#busySince) / 1000;
      }
    }
  }

  /** The bytes sent since the last call, and the seconds in which a request was open. */
  takeUsage() {
    const usage = this.#usage;
    this.#usage = { bytes: 0, seconds: 0 };
    return usage;
  }

  async #deliver(response, answer) {
    await sleep(this.delay * 1000);
    const { status, headers, body = [] } = await answer();
    response.writeHead(status, headers);
    await pipeline(this.#paced(body), response);
  }

  async *#paced(chunks) {
    for await (const chunk of chunks) {
      const now = performance.now();
      const start = Math.max(this.#freeAt, now - CATCH_UP);
      this.#freeAt = start + chunk.length / this.bytesPerMillisecond;
      if (this.#freeAt > now) await sleep(this.#freeAt - now);
      this.#usage.bytes += chunk.length;
      yield chunk;
    }
  }
}
