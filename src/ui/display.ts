/** An activity, as the user sees it. The reporter changes the fields while the task runs. */
export interface Task {
  title: string;
  /** The latest line of the task's program. */
  detail?: string;
  hasFailed: boolean;
}

/** Where progress goes: stderr, in the way that suits it. */
export interface Display {
  /** Writes a line that stays. */
  print(text: string): void;
  /** Shows a task during its work. A task that the work starts is a subtask. */
  show<Result>(task: Task, work: () => Promise<Result>): Promise<Result>;
  /** Gives a program's latest line to the task that started the program. */
  detail(line: string): void;
  /** Leaves the terminal alone during the work. */
  stepAside<Result>(work: () => Promise<Result>): Promise<Result>;
  /** Resolves when every printed line is on the screen. */
  settled(): Promise<void>;
}

function print(text: string): void {
  process.stderr.write(`${text}\n`);
}

/** For a file or a pipe: the title of each task, once, when the task starts. */
export const plainDisplay: Display = {
  print,
  show(task, work) {
    print(task.title);
    return work();
  },
  detail: () => undefined,
  stepAside: (work) => work(),
  settled: () => Promise.resolve(),
};
