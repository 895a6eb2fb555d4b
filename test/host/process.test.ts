import { expect, it } from 'vitest';
import { Host } from '../../src/host/process.js';
import { ConsoleReporter } from '../../src/ui/console-reporter.js';
import { world } from '../support/world.js';

function newHost(): Host {
  return new Host(new ConsoleReporter(false), { PATH: process.env.PATH });
}

it('passes bytes through untouched', async () => {
  const input = Buffer.from([0xff, 0, 13, 10, 10]);
  expect((await newHost().run(['cat'], { input })).bytes).toEqual(input);
  expect((await newHost().run(['cat'], { input: '' })).stdout).toBe('');
});

it('has no limit on the size of an output', async () => {
  const { bytes } = await newHost().run(['head', '-c', '101M', '/dev/zero']);
  expect(bytes.length).toBe(101 * 2 ** 20);
});

it('gives a program exactly the variables of the host and the call', async () => {
  const variables = { ADDED: 'yes', PATH: undefined };
  expect((await newHost().run(['/usr/bin/env'], { variables })).stdout).toBe('ADDED=yes\n');
});

it('reports the status of a program that leaves its input unread, or is killed', async () => {
  const input = Buffer.alloc(2 ** 22);
  expect((await newHost().attempt(['true'], { input })).status).toBe(0);
  expect((await newHost().attempt(['sh', '-c', 'exit 7'], { input })).status).toBe(7);
  expect((await newHost().attempt(['sh', '-c', 'kill -9 $$'])).status).toBe(128);
});

it('says why a program cannot start', async () => {
  await expect(newHost().attempt(['no-such-program'], { input: 'text' })).rejects.toMatchObject({
    message: "cannot start 'no-such-program'",
    context: { output: 'spawn no-such-program ENOENT' },
  });
  await expect(newHost().attempt(['echo', 'a\0b'])).rejects.toMatchObject({ code: 'command' });
  const tooLong = 'x'.repeat(2 ** 18);
  await expect(newHost().attempt(['echo', tooLong])).rejects.toMatchObject({
    context: { output: 'spawn E2BIG' },
  });
});

it('does not wait for a daemon that holds the outputs open', async () => {
  const messages: string[] = [];
  const { stdout } = await newHost().run(['sh', '-c', 'sleep 600 & echo $!; printf last >&3'], {
    onMessage: (line) => messages.push(line),
  });
  process.kill(Number(stdout));
  expect(messages).toEqual(['last']);
});

it.each(['none', 'prompts'] as const)(
  'kills a program that ignores SIGTERM, with the terminal %s',
  async (terminal) => {
    const stubborn = ['sh', '-c', 'trap "" TERM; echo ready >&2; exec sleep 600'];
    const { status } = await newHost().attempt(stubborn, { terminal, giveUpAt: () => true });
    expect(status).toBe(128);
  },
);

it('still starts programs when the current folder has been deleted', async () => {
  const w = await world();
  w.targets({ 'first/install.bash': 'rmdir ~/here', 'second/install.bash': 'touch ~/reached' });
  await w.ok('mkdir here; cd here; tue-get install first second');
  expect(w.has('reached')).toBe(true);
});
