import { createHash } from 'node:crypto';

/** Choices that look random, and are the same for the same seed. */
export class Random {
  #draws = 0;

  constructor(seed) {
    this.seed = seed;
  }

  /** A whole number from 0 up to, but without, `limit`. */
  below(limit) {
    const hash = createHash('sha256').update(`${this.seed} ${this.#draws++}`).digest();
    return hash.readUInt32BE() % limit;
  }

  oneOf(values) {
    return values[this.below(values.length)];
  }

  /** `count` different values, or all of them if there are fewer. */
  someOf(values, count) {
    const rest = [...values];
    const chosen = [];
    while (chosen.length < count && rest.length > 0) {
      chosen.push(...rest.splice(this.below(rest.length), 1));
    }
    return chosen;
  }
}
