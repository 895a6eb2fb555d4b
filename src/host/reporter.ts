export interface Activity {
  /** Replaces the title, to show a count. */
  update(title: string): void;
  /** Shows the activity as failed, although its work ends without an error. */
  fail(): void;
}

export interface Note {
  level: 'info' | 'warning';
  message: string;
  target?: string;
}

/** How the layers below the commands speak to the user. All of it also goes to the log file. */
export interface Reporter {
  /** Infos and warnings so far, for the closing summary. */
  readonly notes: readonly Note[];
  /** For the log alone. */
  log(text: string): void;
  /** For the log, and the screen under --debug. */
  debug(text: string): void;
  /** A line that stays on the screen. */
  say(text: string): void;
  /** A program's latest line, shown under the current activity. */
  detail(line: string): void;
  info(message: string, target?: string): void;
  warn(message: string, target?: string): void;
  /** Shows the work as a task. Activities nest. */
  activity<Result>(title: string, work: (activity: Activity) => Promise<Result>): Promise<Result>;
  /** Clears the task list while a program writes to the terminal, or asks a question on it. */
  lendTerminal<Result>(work: () => Promise<Result>): Promise<Result>;
}
