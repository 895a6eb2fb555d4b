import { expect, it } from 'vitest';
import { world } from '../support/world.js';

const namesIn = (help: string): string[] => help.match(/(?<=^ {2})[a-z]\S*( \S+)*(?= {2})/gm) ?? [];

it('leads with the daily commands, and lists nothing twice', async () => {
  const w = await world();
  const names = namesIn(await w.ok('tue --help'));
  expect(names.slice(0, 8).join()).toBe('install,update,remove,sync,run,make,ci,env info');
  expect(names).toEqual([...new Set(names)]);
  expect(names).toEqual(expect.arrayContaining(['bootstrap', 'doctor', 'get', 'ws']));
  expect(namesIn(await w.ok('tue-get --help'))[0]).toBe('get install');
  const make = await w.ok('tue make --help');
  expect(namesIn(make)).toContain('make test');
  expect(make).toContain('$ tue make [PACKAGE...]');
});

it('gives a long flag its own line, so that descriptions stay wide', async () => {
  const w = await world();
  const help = await w.ok('OCLIF_COLUMNS=80 tue bootstrap --help');
  expect(help).toMatch(/--dry-run +Show what would be done, and change nothing\n/);
  expect(help).toMatch(/--virtualenv-include-system-site-packages=\S+\n/);
  expect(help).not.toMatch(/.{81}/);
});
