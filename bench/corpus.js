import { fileURLToPath } from 'node:url';
import { GIT_LATENCY, run } from './measure.js';

export const SANDBOX = fileURLToPath(new URL('../../shared/tools/sandbox', import.meta.url));

/** The public recipes of the TU/e robotics group, in the sandbox that comes with them. */
export const corpusWorkload = {
  createRoot(dir) {
    run([SANDBOX, 'create', dir, '--platform', 'focal-noetic']);
    return { enter: [SANDBOX, 'run', dir, '--latency', String(GIT_LATENCY), '--'] };
  },
};
