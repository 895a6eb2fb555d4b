import { maskSecrets } from '../base/secrets.js';
import { LogFile } from '../host/log-file.js';
import type { Activity, Note, Reporter } from '../host/reporter.js';
import { plainDisplay, type Display, type Task } from './display.js';
import { LiveDisplay } from './live-display.js';
import { indent, isTerminal, paintMessage, printable } from './style.js';

function safeToShow(text: string): string {
  return printable(maskSecrets(text));
}

function formatNote({ level, message, target }: Note): string {
  const label = paintMessage(level === 'warning' ? 'yellow' : 'cyan', `${level}:`);
  const subject = target === undefined ? '' : `[${target}] `;
  return `${label} ${subject}${indent(message).trimStart()}`;
}

/** Speaks to the user on stderr, and to the log file once that is open. */
export class ConsoleReporter implements Reporter {
  readonly notes: Note[] = [];
  private readonly notedTexts = new Set<string>();
  private readonly display: Display;
  private logFile?: LogFile;

  constructor(private readonly verbose: boolean) {
    this.display = isTerminal(2) && !verbose ? new LiveDisplay() : plainDisplay;
  }

  get logPath(): string | undefined {
    return this.logFile?.failure ? undefined : this.logFile?.file;
  }

  openLog(heading: string): void {
    if (this.logFile) this.log(heading);
    else this.logFile = new LogFile(safeToShow(heading));
  }

  passLogOn(): void {
    this.logFile?.passOn();
  }

  log(text: string): void {
    this.logFile?.write(safeToShow(text));
  }

  debug(text: string): void {
    if (this.verbose) this.say(text);
    else this.log(text);
  }

  say(text: string): void {
    this.log(text);
    this.display.print(safeToShow(text));
  }

  detail(line: string): void {
    this.debug(line);
    if (line.trim() !== '') this.display.detail(safeToShow(line).trim());
  }

  info(message: string, target?: string): void {
    this.note({ level: 'info', message, target });
  }

  warn(message: string, target?: string): void {
    this.note({ level: 'warning', message, target });
  }

  activity<Result>(title: string, work: (activity: Activity) => Promise<Result>): Promise<Result> {
    const task: Task = { title: safeToShow(title), hasFailed: false };
    const activity: Activity = {
      update: (newTitle) => (task.title = safeToShow(newTitle)),
      fail: () => (task.hasFailed = true),
    };
    this.log(title);
    return this.display.show(task, async () => {
      try {
        return await work(activity);
      } catch (error) {
        activity.fail();
        throw error;
      }
    });
  }

  lendTerminal<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.display.stepAside(work);
  }

  /** Prints the infos and warnings together, where they are not lost among progress. */
  async close(): Promise<void> {
    const logFailure = this.logFile?.failure;
    if (logFailure) this.warn(`this run has no complete log: ${logFailure.message}`);
    const infos = this.notes.filter(({ level }) => level === 'info');
    const warnings = this.notes.filter(({ level }) => level === 'warning');
    for (const note of [...infos, ...warnings]) this.display.print(formatNote(note));
    this.notes.length = 0;
    await this.display.settled();
  }

  private note({ level, message, target }: Note): void {
    const note = { level, message: safeToShow(message).trim(), target };
    const text = formatNote(note);
    if (this.notedTexts.has(text)) return;
    this.notedTexts.add(text);
    this.notes.push(note);
    this.log(text);
  }
}
