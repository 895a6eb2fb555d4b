import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { cases } from '../support/cases.js';
import { expected, sandbox } from '../support/shared.js';

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));
const readEach = (dir, read) =>
  Object.fromEntries(fs.readdirSync(dir).map((name) => [name, read(path.join(dir, name))]));

it.for(cases(['ros-ed.focal-noetic'], ['tue-dev.focal-noetic', 'ros-ed.noble-jazzy']))(
  'plans and installs %s as the original does',
  async (name, context) => {
    const [, platform] = name.split('.');
    const box = await sandbox(context, platform);
    const outcome = expected(`${name}.json`);

    const plan = JSON.parse(await box.ok(`${outcome.command} --dry-run --json`));
    expect(mapValues(plan.targets, ({ dependsOn }) => dependsOn)).toEqual(outcome.targets);
    expect(plan.packages).toEqual({
      system: [],
      pip: [],
      ppa: [],
      snap: [],
      gem: [],
      ...outcome.packages,
    });
    expect(
      Object.fromEntries(
        plan.links.map((link) => [
          path.basename(link.path),
          path.relative(box.dir, link.destination),
        ]),
      ),
    ).toEqual(outcome.sourcePackages);
    expect(fs.readdirSync(box.dir)).toEqual(['.env']);

    await box.ok(`${outcome.command}`);
    expect(
      readEach(`${box.dir}/.env/dependencies`, (file) =>
        fs.readFileSync(file, 'utf8').split('\n').filter(Boolean),
      ),
    ).toEqual(outcome.targets);
    expect(
      readEach(`${box.dir}/system/src`, (link) => path.relative(box.dir, fs.realpathSync(link))),
    ).toEqual(outcome.sourcePackages);
    expect((await box.ok('find ~/dev/repos -name .git')).split('\n')).toHaveLength(
      plan.repositories.length,
    );
    const installed = (
      await box.ok(
        `dpkg-query -Wf '\${db:Status-Status} \${Package}\\n' | sed -n 's/^installed //p'`,
      )
    ).split('\n');
    expect(installed).toEqual(expect.arrayContaining(outcome.packages.system));
    const pips = (outcome.packages.pip ?? []).map((one) => `'${one}'`).join(' ');
    if (pips)
      expect(await box.ok(`~/dev/.env/venv/bin/pip install --dry-run ${pips}`)).not.toContain(
        'Would install',
      );

    fs.truncateSync(`${box.root}/calls.log`);
    const changed = await box.ok(
      `touch ~/mark; ${outcome.command} --debug 2> ~/debug >&2; find ~/dev /etc -newer ~/mark -type f -not -path '*/.git/*'`,
    );
    expect(changed).toBe('');
    expect(fs.readFileSync(`${box.root}/calls.log`, 'utf8')).not.toMatch(
      /^(apt-get|sudo|add-apt|\w+ install)/m,
    );
    expect(fs.readFileSync(`${box.root}/home/debug`, 'utf8')).not.toMatch(/pip install/);
  },
);
