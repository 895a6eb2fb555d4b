import {
  DefaultRenderer,
  Listr,
  ListrLogger,
  ProcessOutput,
  type ListrTask,
  type ListrTaskWrapper,
} from 'listr2';

/** One running task, as text. */
export interface Row {
  /** What the row stands for. */
  key: object;
  /** A row whose parent is not in the list is shown without indentation. */
  parent?: object;
  title: string;
  output?: string;
}

/** listr2 looks for a terminal on stdout, and this list is drawn on stderr. */
class StderrRenderer extends DefaultRenderer {
  static override nonTTY = true;
}

type Item = ListrTask<unknown, typeof StderrRenderer>;
type Handle = Pick<ListrTaskWrapper<unknown, typeof StderrRenderer, never>, 'title' | 'output'>;

/** Running tasks, drawn by listr2. A list that runs cannot grow, so other tasks need a new list. */
export class TaskList {
  private readonly handles = new Map<object, Handle>();
  private release?: () => void;
  private readonly released = new Promise<void>((resolve) => (this.release = resolve));
  private readonly ended: Promise<unknown>;

  constructor(private rows: readonly Row[]) {
    const outermost = rows.filter(({ parent }) => !rows.some(({ key }) => key === parent));
    const processOutput = new ProcessOutput(process.stderr, process.stderr, {
      leaveEmptyLine: false,
    });
    const listr = new Listr<unknown, typeof StderrRenderer>(this.itemsOf(outermost), {
      concurrent: true,
      registerSignalListeners: false,
      renderer: StderrRenderer,
      rendererOptions: {
        clearOutput: true,
        formatOutput: 'truncate',
        logger: new ListrLogger({ useIcons: false, processOutput }),
      },
    });
    this.ended = listr.run();
  }

  /** Whether these rows stand for the tasks in this list. */
  holds(rows: readonly Row[]): boolean {
    const isSameTask = (row: Row, index: number): boolean => row.key === this.rows[index]?.key;
    return rows.length === this.rows.length && rows.every(isSameTask);
  }

  /** Shows new texts for the same tasks. */
  update(rows: readonly Row[]): void {
    this.rows = rows;
    for (const row of rows) this.fill(row);
  }

  /** Takes the list off the screen. */
  async clear(): Promise<void> {
    this.release?.();
    await this.ended;
  }

  private fill({ key, title, output = '' }: Row): void {
    const handle = this.handles.get(key);
    if (!handle) return;
    if (handle.title !== title) handle.title = title;
    if ((handle.output ?? '') !== output) handle.output = output;
  }

  private itemsOf(rows: readonly Row[]): Item[] {
    return rows.map((row) => ({
      title: row.title,
      task: (_, handle) => {
        this.handles.set(row.key, handle);
        this.fill(row);
        const subtasks = this.rows.filter(({ parent }) => parent === row.key);
        return subtasks.length > 0 ? handle.newListr(this.itemsOf(subtasks)) : this.released;
      },
    }));
  }
}
