// The hosts of a box. They run in a thread of their own, because the box's main thread waits for the timed commands.
import { once } from 'node:events';
import fs from 'node:fs';
import { Worker } from 'node:worker_threads';
import { HOSTS } from '../hosts.js';

let thread;

/** Serves the workload in `dir`. Runs inside a box, which has its own /etc/hosts and its own loopback. */
export async function startServers({ dir }) {
  const lines = Object.values(HOSTS).map(({ address, name }) => `${address} ${name}\n`);
  fs.writeFileSync('/etc/hosts', `127.0.0.1 localhost\n${lines.join('')}`);
  thread = new Worker(new URL('thread.js', import.meta.url), { workerData: { dir } });
  await once(thread, 'message');
}

/** For each host: the bytes that it sent since the last call, and the seconds in which it had an open request. */
export async function takeUsage() {
  thread.postMessage('usage');
  const [usage] = await once(thread, 'message');
  return usage;
}

export async function stopServers() {
  await thread?.terminate();
}
