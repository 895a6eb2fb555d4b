import { AsyncLocalStorage } from 'node:async_hooks';
import { Queue } from '../base/queue.js';
import type { Display, Task } from './display.js';
import { paintMessage } from './style.js';
import type { Row, TaskList } from './task-list.js';

const REDRAW_EVERY_MS = 100;
/** A task takes two lines at most: its title and its program's output. */
const LINES_PER_TASK = 2;

interface RunningTask {
  task: Task;
  parent?: RunningTask;
  startedAt: number;
  /** Whether a line has said that this task has the terminal. */
  isAnnounced?: boolean;
}

function oneLine(text: string): string {
  return text.replace(/[\t\n]+/g, ' ');
}

function secondsSince(start: number): number {
  return (performance.now() - start) / 1000;
}

function withTime(title: string, seconds: number, decimals: number): string {
  const minutes = Math.floor(seconds / 60);
  const time =
    minutes > 0 ? `${minutes}m ${Math.floor(seconds % 60)}s` : `${seconds.toFixed(decimals)}s`;
  return `${title} ${paintMessage('dim', `[${time}]`)}`;
}

function finishedLine({ task, startedAt }: RunningTask): string {
  const mark = task.hasFailed ? paintMessage('red', '✖') : paintMessage('green', '✔');
  return `${mark} ${withTime(task.title, secondsSince(startedAt), 1)}`;
}

function rowOf(running: RunningTask): Row {
  const { title, detail } = running.task;
  const seconds = Math.floor(secondsSince(running.startedAt));
  return {
    key: running,
    parent: running.parent,
    title: oneLine(seconds > 0 ? withTime(title, seconds, 0) : title),
    output: detail && oneLine(detail),
  };
}

/** The titles of a task and of the tasks around it, outermost first. */
function titlesOf({ task, parent }: RunningTask): string[] {
  return parent ? [...titlesOf(parent), task.title] : [task.title];
}

/**
 * The task list of a terminal. The running tasks are redrawn at the bottom. A finished task becomes
 * a line above them and scrolls away like any other, so a long run fits a short window.
 */
export class LiveDisplay implements Display {
  private readonly running: RunningTask[] = [];
  /** The task whose work is being executed. */
  private readonly current = new AsyncLocalStorage<RunningTask>();
  /** Changes to the screen take turns. */
  private readonly screen = new Queue();
  private readonly unprinted: string[] = [];
  private list?: TaskList;
  private timer?: NodeJS.Timeout;
  private borrowers = 0;

  print(text: string): void {
    if (!this.list) {
      process.stderr.write(`${text}\n`);
      return;
    }
    this.unprinted.push(text);
    if (this.unprinted.length === 1) this.redraw();
  }

  async show<Result>(task: Task, work: () => Promise<Result>): Promise<Result> {
    const parent = this.currentTask();
    if (parent) parent.task.detail = undefined;
    const running = { task, parent, startedAt: performance.now() };
    this.running.push(running);
    this.setTimer();
    try {
      return await this.current.run(running, work);
    } finally {
      this.running.splice(this.running.indexOf(running), 1);
      this.setTimer();
      this.print(finishedLine(running));
      // What the caller writes next must not land in the list.
      if (this.running.length === 0) await this.settled();
    }
  }

  detail(line: string): void {
    const running = this.currentTask() ?? this.running.at(-1);
    if (running) running.task.detail = line;
  }

  async stepAside<Result>(work: () => Promise<Result>): Promise<Result> {
    this.borrowers++;
    this.setTimer();
    this.announce();
    this.redraw();
    await this.settled();
    try {
      return await work();
    } finally {
      this.borrowers--;
      this.setTimer();
    }
  }

  settled(): Promise<void> {
    return this.screen.drained();
  }

  private get isListWanted(): boolean {
    return this.running.length > 0 && this.borrowers === 0;
  }

  private currentTask(): RunningTask | undefined {
    const running = this.current.getStore();
    return running && this.running.includes(running) ? running : undefined;
  }

  /** With the list gone, only a line can say whose output or question follows. */
  private announce(): void {
    const running = this.currentTask();
    if (!running || running.isAnnounced) return;
    running.isAnnounced = true;
    this.print(paintMessage('dim', `❯ ${titlesOf(running).join(' › ')}`));
  }

  /** The list first appears at a tick of the timer, so quick tasks do not flicker. */
  private setTimer(): void {
    if (this.isListWanted) {
      this.timer ??= setInterval(() => this.redraw(), REDRAW_EVERY_MS).unref();
    } else {
      clearInterval(this.timer);
      this.timer = undefined;
    }
  }

  /** The newest tasks, as many as the window holds. What has scrolled away cannot be erased. */
  private rows(): Row[] {
    if (!this.isListWanted) return [];
    const height = process.stderr.rows || 24;
    const most = Math.max(1, Math.floor((height - 1) / LINES_PER_TASK));
    return this.running.slice(-most).map(rowOf);
  }

  private redraw(): void {
    void this.screen.run(async () => {
      if (this.unprinted.length > 0 || !this.list?.holds(this.rows())) {
        await this.list?.clear();
        this.list = undefined;
        for (const text of this.unprinted.splice(0)) this.print(text);
      }
      if (!this.isListWanted) return;
      if (this.list) return this.list.update(this.rows());
      const { TaskList } = await import('./task-list.js');
      if (this.isListWanted) this.list = new TaskList(this.rows());
    });
  }
}
