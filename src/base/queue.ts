/** Runs pieces of work one after another, in the order that they were handed in. */
export class Queue {
  private tail: Promise<unknown> = Promise.resolve();

  run<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.tail.then(work);
    this.tail = result.catch(() => undefined);
    return result;
  }

  async drained(): Promise<void> {
    await this.tail;
  }
}
