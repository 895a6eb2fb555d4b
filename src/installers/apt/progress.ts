// apt's status lines, which it writes for other programs when APT::Status-Fd is set.
import type { Outcome } from '../../host/process.js';

export interface AptProgress {
  /** In the phase `dpkg`, apt has begun to change the machine. */
  phase: 'download' | 'dpkg';
  percent: number;
}

/**
 * sudo closes every descriptor above 2, so this wrapper runs after sudo and makes 3 a copy of stdout.
 * apt cannot be given descriptor 1 itself: apt closes its status descriptor for dpkg.
 */
export const WITH_STATUS_ON_STDOUT = ['sh', '-c', 'exec "$@" 3>&1', 'sh'];
export const STATUS_SETTING = 'APT::Status-Fd=3';

/** Not anchored, because a status line may follow half a line of dpkg's. */
const STATUS_LINE = /(?:dlstatus|pmstatus|pmerror|pmconffile):.*?:\d+(?:\.\d+)?:.*\n?/g;
const PROGRESS = /(dl|pm)status:.*?:(\d+)(?:\.\d+)?:/;

export function progressIn(line: string): AptProgress | undefined {
  const [, prefix, percent] = PROGRESS.exec(line) ?? [];
  if (percent === undefined) return undefined;
  return { phase: prefix === 'dl' ? 'download' : 'dpkg', percent: Number(percent) };
}

export function withoutStatusLines(text: string): string {
  return text.replace(STATUS_LINE, '');
}

/** The outcome as it would be without status lines. */
export function plainOutcome(outcome: Outcome): Outcome {
  const stdout = withoutStatusLines(outcome.stdout);
  return { ...outcome, stdout, bytes: Buffer.from(stdout) };
}

export function describeProgress({ phase, percent }: AptProgress): string {
  return phase === 'download' ? `downloading ${percent}%` : `${percent}%`;
}
