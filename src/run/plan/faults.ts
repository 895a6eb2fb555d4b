import { TueErrors, type ErrorCode, type TueError } from '../../base/error.js';

/** Even with --keep-going, any other fault stops the run before it changes anything. */
const SKIPPABLE: readonly ErrorCode[] = ['unknown-target', 'source'];

export function refuseFaults(faults: readonly TueError[], keepGoing: boolean): void {
  const canBeSkipped = ({ code }: TueError): boolean => keepGoing && SKIPPABLE.includes(code);
  if (!faults.every(canBeSkipped)) throw new TueErrors(faults);
}
