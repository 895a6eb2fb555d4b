import fs from 'node:fs';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { PROJECT, world } from './support/world.js';

it('has a man page for every program, which man shows without a warning', async (context) => {
  context.skip(!fs.existsSync('/usr/bin/man'), 'man is not installed');
  const { root } = await world();
  const script = `(await import('${PROJECT}/scripts/man-page.js')).writeManPages('${root}/man')`;
  await execa('node', ['--input-type=module', '--eval', script]);
  const { bin } = JSON.parse(fs.readFileSync(`${PROJECT}/package.json`, 'utf8'));
  const pages = Object.keys(bin).map((program) => `${program}.1.gz`);
  expect(fs.readdirSync(`${root}/man/man1`).sort()).toEqual(pages.sort());

  const env = { MANPATH: `${root}/man`, MANWIDTH: '80', LC_ALL: 'C.UTF-8' };
  const { stdout, stderr } = await execa('man', ['--warnings', 'tue-get'], { env });
  expect(stderr).toBe('');
  expect(stdout).toContain('tue get install [TARGET...]');
  expect(stdout).toContain("$ tue-get install 'ros-ed_*' --dry-run");
  expect(stdout).toMatch(/tue-status\s+tue ws status --files/);
});
