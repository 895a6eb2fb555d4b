import { Args } from '@oclif/core';
import { TueError } from '../../base/error.js';
import { groupBy } from '../../base/graph.js';
import { localTime, someOf } from '../../base/text.js';
import { TueCommand } from '../../cli/command.js';
import { envFlag, jsonFlag } from '../../cli/flags.js';
import { readHistory } from '../../environment/records/history.js';
import { openEnvironment } from '../../environment/registry.js';
import { shortVersion } from '../../features/lock/differences.js';
import { snapshotDifferences } from '../../features/lock/snapshot-differences.js';
import type { HistoryEntry } from '../../schema/snapshot.js';
import { paint, printable } from '../../ui/style.js';

function describe(
  { number, time, command, succeeded, changes, before, after }: HistoryEntry,
  most: number,
): string[] {
  const moves = snapshotDifferences(before, after).map(
    ({ kind, name, wanted: from, found: to }) => {
      if (from !== undefined && to !== undefined) {
        return {
          what: `moved ${kind}`,
          name: `${name} ${shortVersion(from)}..${shortVersion(to)}`,
        };
      }
      return { what: `${to === undefined ? 'dropped' : 'added'} ${kind}`, name };
    },
  );
  const others = changes.filter(({ kind, verb }) => kind !== 'checkout' || verb === 'removed');
  const all = [
    ...moves,
    ...others.map(({ verb, kind, name }) => ({
      what: `${verb} ${kind}`,
      name: kind === 'link' ? name.replace(/.*\//, '') : name,
    })),
  ];
  return [
    `${paint('bold', `${number}`)}  ${localTime(new Date(time))}  ${printable(command)}${succeeded ? '' : paint('red', '  (failed)')}`,
    ...[...groupBy(all, ({ what }) => what)].map(
      ([what, same]) =>
        `    ${what}: ${printable(
          someOf(
            same.map(({ name }) => name),
            most,
          ),
        )}`,
    ),
  ];
}

export default class History extends TueCommand {
  static override summary = 'Show the runs that changed the environment';
  static override args = { run: Args.integer({ description: 'One run, in full', min: 1 }) };
  static override flags = { ...envFlag, ...jsonFlag };

  async run(): Promise<void> {
    const { flags, args } = await this.parse(History);
    const runs = readHistory(openEnvironment(flags.env)).filter(
      ({ number }) => number === (args.run ?? number),
    );
    if (runs.length === 0 && args.run !== undefined) {
      throw new TueError('environment', `there is no run ${args.run}`);
    }
    if (runs.length === 0) this.reporter.info('no run has changed this environment yet');
    this.render(runs, () =>
      runs.flatMap((run) => describe(run, args.run === undefined ? 3 : Infinity)),
    );
  }
}
