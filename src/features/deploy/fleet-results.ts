import { failureOrRethrow } from '../../base/error.js';
import { lines, someOf } from '../../base/text.js';
import {
  remoteFailure,
  type FleetEvent,
  type RemoteFailure,
  type TaskFailure,
} from '../../schema/fleet.js';
import { parseJson } from '../../schema/json.js';
import type { HistoryEntry } from '../../schema/snapshot.js';

export interface HostResult {
  /** In a run that only looks, `changed` means that a real one would change the host. */
  status: 'ok' | 'changed' | 'failed' | 'unreachable';
  reason: string;
  /** The run ended before it came to this host. */
  skipped?: true;
  /** The last words of the program that failed. */
  output?: string;
  changes?: HistoryEntry['changes'];
  drift?: RemoteFailure['drift'];
  warnings?: string[];
}

// Two markers of assets/ansible/roles/tue_env/tasks/deploy.yml. Change them in both files or in neither.
/** The role prints this line for itself, to learn that the sync has changed the host. */
const CHANGED_MARKER = 'The history has a new run';
/** The task that ends a failed deployment. Its message says whether the sync was rolled back. */
const GIVE_UP_TASK = 'Give up on the host';

function messagesOf(reported: readonly { message: string }[]): string[] {
  return reported.map(({ message }) => message);
}

function printedBy({ stdout }: TaskFailure): RemoteFailure | undefined {
  try {
    return parseJson(stdout, remoteFailure, 'the output', 'command');
  } catch (error) {
    failureOrRethrow(error);
    return undefined;
  }
}

/** The best account of a failure: our JSON, else the error lines of any program, else its last line. */
function causesOf(
  printed: RemoteFailure | undefined,
  said: readonly string[],
): string[] | undefined {
  const reported = printed ? messagesOf([...printed.errors, ...printed.drift]) : [];
  const errorLines = said.flatMap((line) => /^error: (.*)/.exec(line)?.[1] ?? []);
  return [reported, errorLines, said.slice(-1)].find((causes) => causes.length > 0);
}

function resultOf(failure: TaskFailure): HostResult {
  const { event, task, msg, stdout, stderr } = failure;
  if (event === 'unreachable') {
    return { status: event, reason: lines(msg).join(' ').replaceAll('\r', '') };
  }
  const printed = printedBy(failure);
  const said = lines(stderr).filter((line) => !line.startsWith(CHANGED_MARKER));
  const causes = causesOf(printed, said) ?? [msg];
  const output = [...(printed ? [] : lines(stdout)), ...said].slice(-20).join('\n');
  return {
    status: event,
    reason: `${task}: ${lines(someOf(causes, 3)).join(' ')}`,
    output: printed?.drift.length ? undefined : output || undefined,
    drift: printed?.drift,
  };
}

/** Each host's result, in the inventory's order. */
export function hostResults(
  events: readonly FleetEvent[],
  whyUntried: string,
): Map<string, HostResult> {
  const hosts = new Map<string, HostResult>();
  for (const one of events) {
    if (one.event === 'hosts') {
      for (const name of one.hosts) {
        hosts.set(name, { status: 'unreachable', reason: whyUntried, skipped: true });
      }
    } else if (one.event === 'done') {
      const { changed, summary, changes, drift, notes } = one;
      hosts.set(one.host, {
        status: changed ? 'changed' : 'ok',
        reason: someOf([...summary, ...messagesOf(drift)], 4),
        changes,
        drift,
        warnings: notes
          .filter(({ level }) => level === 'warning')
          .map(({ target, message }) => (target ? `[${target}] ${message}` : message)),
      });
    } else {
      // The first failure is the cause. What follows it says how the rollback went.
      const first = hosts.get(one.host);
      const next = resultOf(one);
      const sequel = one.task === GIVE_UP_TASK ? one.msg : next.reason;
      if (first?.status !== 'failed') hosts.set(one.host, next);
      else first.reason += `; ${sequel}`;
    }
  }
  return hosts;
}
