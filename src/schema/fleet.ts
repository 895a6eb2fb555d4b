import * as z from 'zod';
import { change } from './snapshot.js';

const drift = z.array(z.looseObject({ kind: z.string(), message: z.string() }));

const failure = z.object({
  event: z.enum(['failed', 'unreachable']),
  host: z.string(),
  task: z.string(),
  msg: z.string(),
  stdout: z.string(),
  stderr: z.string(),
});

/** A line from `assets/ansible/callback_plugins/tue_fleet.py`. */
export const fleetEvent = z.discriminatedUnion('event', [
  z.object({ event: z.literal('hosts'), hosts: z.array(z.string()) }),
  z.object({
    event: z.literal('done'),
    host: z.string(),
    changed: z.boolean(),
    summary: z.array(z.string()),
    changes: z.array(change).default([]),
    drift: drift.default([]),
    notes: z
      .array(z.object({ level: z.string(), message: z.string(), target: z.string().optional() }))
      .default([]),
  }),
  failure,
]);

/** What a command of ours that failed on a host has printed under `--json`. */
export const remoteFailure = z.object({
  errors: z.array(z.object({ message: z.string() })).default([]),
  drift: drift.default([]),
});

export type FleetEvent = z.infer<typeof fleetEvent>;
export type TaskFailure = z.infer<typeof failure>;
export type RemoteFailure = z.infer<typeof remoteFailure>;
