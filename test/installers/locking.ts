// Calls a kind's inventory and installer in this process, as a lock and a sync do.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { thisOperatingSystem } from '../../src/host/os.js';
import { Host } from '../../src/host/process.js';
import { LockedSet } from '../../src/installers/locked-set.js';
import { RunContext } from '../../src/installers/run-context.js';
import { LockedPackages } from '../../src/run/apply/locked-packages.js';
import type { World } from '../support/world.js';

export function sha256(file: string) {
  return createHash('sha256').update(fs.readFileSync(file)).digest('hex');
}

/** One machine's packages of one kind. `variables` and `python` say where they are installed. */
export function machine(w: World, kind, variables = {}, python?: string) {
  const warnings: string[] = [];
  const quiet = () => undefined;
  const reporter = {
    ...{ notes: [], log: quiet, debug: quiet, say: quiet, detail: quiet, info: quiet },
    warn: (message) => warnings.push(message),
    activity: (_, work) => work({ update: quiet, fail: quiet }),
  };
  const newContext = () => {
    const host = new Host(reporter, { ...w.variables, ...variables });
    return new RunContext(host, thisOperatingSystem(), () => python);
  };
  const { key, inventory } = kind.lock;
  const stepsOf = (names) =>
    names.map((name) => ({ kind: kind.name, name, visit: { target: 't' } }));

  async function installed(names: string[], { earlier = {}, system = {} } = {}) {
    const [before, held] = [earlier, system].map((one) => new Map(Object.entries(one)));
    return Object.fromEntries(await inventory.withDependencies(names, newContext(), before, held));
  }

  return {
    warnings,
    installed,
    install: (names: string[]) => kind.installer.install(stepsOf(names), newContext()),

    async lock(names: string[]) {
      const packages = new Map(Object.entries(await installed(names)));
      return Object.fromEntries(await inventory.withChecksums(packages, names, newContext()));
    },

    download: (packages, names: string[], folder: string) =>
      inventory.download(new Map(Object.entries(packages)), names, folder, newContext()),

    /** Returns the errors. */
    async sync(packages, names: string[], { strict = false, coverage = 'whole', folder } = {}) {
      const context = newContext();
      const folders = folder && { [key]: folder };
      const set = new LockedSet({ packages: { [key]: packages }, coverage }, strict, folders);
      const steps = stepsOf(names);
      context.requirements.locked = set;
      for (const step of steps) context.requirements.addStep(step);
      const batch = { kind: kind.name, steps };
      return new LockedPackages(set).runBatch(batch, context, false).then(
        (rejections) => rejections.map(({ error }) => error),
        (error) => [error],
      );
    },
  };
}

export function versionsIn(packages) {
  return Object.entries(packages)
    .map(([name, { version }]) => `${name} ${version}`)
    .sort();
}
