import { execFileSync } from 'node:child_process';
import { expect, onTestFinished } from 'vitest';
import type { World } from './world.js';

/** A real terminal, in tmux, that runs a script of the world's. */
export function terminal(world: World, script: string) {
  const tmux = (...args: string[]) =>
    execFileSync('tmux', ['-u', '-f', '/dev/null', '-S', `${world.root}/tmux`, ...args], {
      env: world.variables,
      encoding: 'utf8',
    });
  tmux(
    'new-session',
    '-d',
    '-x',
    '140',
    '-y',
    '50',
    ...world.command(`${script}; echo "[ended $?]"; read`),
  );
  onTestFinished(() => void tmux('kill-server'));
  const screen = () => tmux('capture-pane', '-p', '-J', '-S', '-');
  return {
    screen,
    press: (...keys: string[]) => void tmux('send-keys', ...keys),
    async shows(text: string | RegExp) {
      await expect.poll(screen, { timeout: 90_000, interval: 50 }).toMatch(text);
      return screen();
    },
  };
}
