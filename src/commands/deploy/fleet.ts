import { Flags } from '@oclif/core';
import { maskSecrets } from '../../base/secrets.js';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, jsonFlag } from '../../cli/flags.js';
import { refuseInsideRoot } from '../../environment/isolation/system.js';
import type { HostResult } from '../../features/deploy/fleet-results.js';
import { deployFleet } from '../../features/deploy/fleet.js';
import { warnOfInventory } from '../../features/deploy/inventory.js';
import { Host } from '../../host/process.js';
import { indent, paint, printable } from '../../ui/style.js';
import { table } from '../../ui/table.js';

const COLOURS = { ok: 'green', changed: 'yellow', failed: 'red', unreachable: 'red' } as const;

function shown(text: string): string {
  return printable(maskSecrets(text));
}

function statusWord({ status, skipped }: HostResult, onlyLook: boolean): string {
  if (skipped) return 'skipped';
  return onlyLook && status === 'changed' ? 'differs' : status;
}

function detailsOf(name: string, { output, warnings = [] }: HostResult): string[] {
  const details = warnings.map((warning) => `warning: ${warning}`);
  if (output) details.push(output);
  if (details.length === 0) return [];
  return ['', paint('bold', shown(name)), indent(shown(details.join('\n')))];
}

function hostLines(hosts: ReadonlyMap<string, HostResult>, onlyLook: boolean): string[] {
  const head = ['HOST', 'STATUS', 'REASON'].map((title) => paint('bold', title));
  const rows = [...hosts].map(([name, result]) => [
    shown(name),
    paint(COLOURS[result.status], statusWord(result, onlyLook)),
    shown(result.reason),
  ]);
  const details = [...hosts].flatMap(([name, result]) => detailsOf(name, result));
  return [...table([head, ...rows]), ...details];
}

export default class Fleet extends TueCommand {
  static override summary = 'Bring the hosts of an Ansible inventory to a lock';
  static override description =
    'It puts this tool on each host, creates the environment, syncs it and checks it. Arguments after -- go to ansible-playbook.';
  static override examples = [
    'tue deploy fleet --inventory robots.ini --lock tue.lock --remote-env robot --batch 1,25% -- --forks 50',
  ];
  static override flags = {
    inventory: Flags.string({
      char: 'i',
      summary: 'The Ansible inventory',
      helpValue: 'FILE',
      required: true,
    }),
    lock: Flags.string({
      summary: "The lock, from 'tue-get lock'",
      helpValue: 'FILE',
      exactlyOne: ['lock', 'pack'],
    }),
    pack: Flags.string({
      summary: "A pack from 'tue-get pack' to send instead, for hosts without a network",
      helpValue: 'FILE',
    }),
    'remote-env': Flags.string({
      summary: 'The environment on the hosts',
      helpValue: 'NAME',
      required: true,
    }),
    'remote-dir': Flags.string({
      summary: 'Its folder, where it is new; otherwise ~/ros/NAME',
      helpValue: 'DIR',
    }),
    release: Flags.string({
      summary:
        "A release's tarball to send, one for each architecture; otherwise this installation",
      helpValue: 'FILE',
      multiple: true,
    }),
    limit: Flags.string({
      summary: 'Only the hosts that match this Ansible pattern',
      helpValue: 'PATTERN',
    }),
    batch: Flags.string({
      summary: 'Go in batches of these sizes, such as 1,10,25%, and stop after one with a failure',
      helpValue: 'SIZES',
    }),
    check: Flags.boolean({
      summary: 'Only look for drift, which gives status 1',
      exclusive: ['build', 'rollback', 'rollback-on-failure'],
    }),
    strict: Flags.boolean({ summary: 'Sync with --strict' }),
    build: Flags.boolean({ summary: 'Run tue-make afterwards' }),
    rollback: Flags.boolean({
      summary: 'Undo the deployment of this lock, on the hosts where it was the last change',
      exclusive: ['rollback-on-failure'],
    }),
    'rollback-on-failure': Flags.boolean({
      summary: 'Undo the sync on a host where it, the check or the build fails',
    }),
    ...dryRunFlag,
    ...jsonFlag,
  };

  async run(): Promise<void> {
    const end = this.argv.includes('--') ? this.argv.indexOf('--') : this.argv.length;
    const ansibleArguments = this.argv.slice(end + 1);
    const { flags } = await this.parse(Fleet, this.argv.slice(0, end));
    const { inventory, limit, strict, build, rollback, check } = flags;
    const lock = flags.lock ?? flags.pack ?? '';
    refuseInsideRoot("'tue deploy'");
    warnOfInventory(inventory, this.reporter);
    const onlyLook = check || flags['dry-run'];
    this.begin({ changing: !onlyLook });
    const hosts = await deployFleet(
      {
        inventory,
        lock,
        limit,
        strict,
        build,
        rollback,
        onlyLook,
        ansibleArguments,
        env: flags['remote-env'],
        dir: flags['remote-dir'],
        releases: flags.release ?? [],
        batches: flags.batch,
        rollbackOnFailure: flags['rollback-on-failure'],
      },
      new Host(this.reporter),
    );
    this.render({ hosts: Object.fromEntries(hosts) }, () => hostLines(hosts, onlyLook));
    const acceptable = check ? ['ok'] : ['ok', 'changed'];
    const hasFailed = [...hosts.values()].some(({ status }) => !acceptable.includes(status));
    if (hasFailed) process.exitCode = 1;
  }
}
