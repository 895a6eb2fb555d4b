/** What is going on, outermost first. */
export interface Status {
  titles: readonly string[];
  detail?: string;
}

/** Where progress goes: stderr, in the way that suits it. */
export interface Display {
  /** Whether it shows a status, as opposed to only lines. */
  readonly isLive: boolean;
  print(text: string): void;
  show(status: Status): void;
  /** Resolves when all that was asked for is on the screen. */
  settled(): Promise<void>;
}

export const plainDisplay: Display = {
  isLive: false,
  print: (text) => void process.stderr.write(`${text}\n`),
  show: () => undefined,
  settled: () => Promise.resolve(),
};
