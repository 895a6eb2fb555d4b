import { maskSecrets } from '../base/secrets.js';
import { LogFile } from '../host/log-file.js';
import type { Activity, Note, Reporter } from '../host/reporter.js';
import { plainDisplay, type Display } from './display.js';
import { LiveDisplay } from './live-display.js';
import { indent, isTerminal, paintMessage, printable } from './style.js';

function formatNote({ level, message, target }: Note): string {
  const label = paintMessage(level === 'warning' ? 'yellow' : 'cyan', `${level}:`);
  return `${label} ${target === undefined ? '' : `[${target}] `}${indent(message).trimStart()}`;
}

/** Speaks to the user on stderr, and to the log file once that is open. */
export class ConsoleReporter implements Reporter {
  readonly notes: Note[] = [];
  private readonly known = new Set<string>();
  private readonly running: { title: string }[] = [];
  private readonly display: Display;
  private logFile?: LogFile;
  private borrowers = 0;

  constructor(private readonly verbose: boolean) {
    this.display = isTerminal(2) && !verbose ? new LiveDisplay() : plainDisplay;
  }

  get logPath(): string | undefined {
    return this.logFile?.failure ? undefined : this.logFile?.file;
  }

  openLog(heading: string): void {
    this.logFile ??= new LogFile();
    this.log(heading);
  }

  log(text: string): void {
    this.logFile?.write(printable(maskSecrets(text)));
  }

  debug(text: string): void {
    if (this.verbose) this.say(text);
    else this.log(text);
  }

  say(text: string): void {
    this.log(text);
    this.display.print(printable(maskSecrets(text)));
  }

  detail(line: string): void {
    this.debug(line);
    if (line.trim() !== '') this.refresh(printable(maskSecrets(line)).trim());
  }

  info(message: string, target?: string): void {
    this.note({ level: 'info', message, target });
  }

  warn(message: string, target?: string): void {
    this.note({ level: 'warning', message, target });
  }

  async activity<Result>(
    title: string,
    work: (activity: Activity) => Promise<Result>,
  ): Promise<Result> {
    const entry = { title: printable(maskSecrets(title)) };
    let failed = false;
    this.running.push(entry);
    this.log(title);
    if (!this.display.isLive) this.display.print(entry.title);
    this.refresh();
    try {
      return await work({
        update: (next) => {
          const shown = printable(maskSecrets(next));
          if (entry.title === shown) return;
          entry.title = shown;
          this.refresh();
        },
        fail: () => (failed = true),
      });
    } catch (error) {
      failed = true;
      throw error;
    } finally {
      this.running.splice(this.running.indexOf(entry), 1);
      this.refresh();
      if (this.display.isLive)
        this.display.print(
          `${failed ? paintMessage('red', '✖') : paintMessage('green', '✔')} ${entry.title}`,
        );
      // listr2 holds back what others write while it runs.
      if (this.running.length === 0) await this.display.settled();
    }
  }

  async lendTerminal<Result>(work: () => Promise<Result>): Promise<Result> {
    this.borrowers++;
    this.refresh();
    await this.display.settled();
    try {
      return await work();
    } finally {
      this.borrowers--;
      this.refresh();
    }
  }

  /** The infos and warnings, together, where they are not lost among progress. */
  async close(): Promise<void> {
    if (this.logFile?.failure)
      this.warn(`this run has no complete log: ${this.logFile.failure.message}`);
    const byLevel = (level: Note['level']): Note[] =>
      this.notes.filter((note) => note.level === level);
    for (const note of [...byLevel('info'), ...byLevel('warning')])
      this.display.print(formatNote(note));
    this.notes.length = 0;
    await this.display.settled();
  }

  private note({ level, message, target }: Note): void {
    const note = { level, message: printable(maskSecrets(message)).trim(), target };
    const text = formatNote(note);
    if (this.known.has(text)) return;
    this.known.add(text);
    this.notes.push(note);
    this.log(text);
  }

  private refresh(detail?: string): void {
    this.display.show({
      titles: this.borrowers > 0 ? [] : this.running.map(({ title }) => title),
      detail,
    });
  }
}
