import type { ListrTaskWrapper, DefaultRenderer, SimpleRenderer } from 'listr2';
import { Queue } from '../base/queue.js';
import type { Display, Status } from './display.js';

interface Spinner {
  task: ListrTaskWrapper<unknown, typeof DefaultRenderer, typeof SimpleRenderer>;
  stop(): Promise<unknown>;
}

async function startSpinner(title: string): Promise<Spinner> {
  const { Listr, ListrLogger, ProcessOutput } = await import('listr2');
  const logger = new ListrLogger({
    useIcons: false,
    processOutput: new ProcessOutput(process.stderr, process.stderr, { leaveEmptyLine: false }),
  });
  return new Promise((started) => {
    const ended: Promise<unknown> = new Listr<unknown>(
      {
        title,
        task: (_, task): Promise<void> =>
          new Promise((end) => started({ task, stop: () => (end(), ended) })),
      },
      {
        registerSignalListeners: false,
        forceTTY: true,
        rendererOptions: { clearOutput: true, formatOutput: 'truncate', logger },
      },
    ).run();
  });
}

/** A listr2 spinner under the lines that stay. It steps aside for each line, and when there is nothing to show. */
export class LiveDisplay implements Display {
  readonly isLive = true;
  private readonly queue = new Queue();
  private readonly pending: string[] = [];
  private status: Status = { titles: [] };
  private spinner?: Spinner;

  print(text: string): void {
    this.pending.push(text);
    void this.queue.run(() => this.redraw());
  }

  show(status: Status): void {
    this.status = status;
    void this.queue.run(() => this.redraw());
  }

  settled(): Promise<void> {
    return this.queue.drained();
  }

  private async redraw(): Promise<void> {
    if (this.pending.length > 0 || this.status.titles.length === 0) {
      await this.spinner?.stop();
      this.spinner = undefined;
      for (const text of this.pending.splice(0)) process.stderr.write(`${text}\n`);
    }
    const [title, ...inner] = this.status.titles;
    if (title === undefined) return;
    const { task } = (this.spinner ??= await startSpinner(title));
    const output = [inner.at(-1), this.status.detail].filter(Boolean).join(': ');
    if (task.title !== title) task.title = title;
    if ((task.output ?? '') !== output) task.output = output || ' ';
  }
}
