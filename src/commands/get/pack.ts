import { Flags } from '@oclif/core';
import { groupBy } from '../../base/graph.js';
import { plural, someOf } from '../../base/text.js';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, envFlag, jsonFlag } from '../../cli/flags.js';
import { pack, type PackResult } from '../../features/pack/pack.js';
import { formatSize } from '../../features/pack/space.js';
import type { NetworkNeed } from '../../schema/pack.js';
import { indent, printable } from '../../ui/style.js';
import { table } from '../../ui/table.js';

function needLines(needs: readonly NetworkNeed[]): string[] {
  if (needs.length === 0) return [];
  const rows = [...groupBy(needs, ({ kind }) => kind)].flatMap(([kind, ofKind]) => {
    const names = ofKind.map(({ name }) => printable(name));
    const listed = kind === 'system' ? [someOf(names)] : names;
    return listed.map((name) => [kind, name]);
  });
  return ['', 'These may still need a network:', indent(table(rows).join('\n'))];
}

function resultLines({ file, platform, lock, size, sha256 }: PackResult): string[] {
  const counts = [
    plural(lock.requested.length, 'target'),
    plural(Object.keys(lock.sources).length, 'source'),
    plural(Object.values(lock.packages).flatMap(Object.keys).length, 'package'),
  ];
  const what = `a lock of ${counts.join(', ')} for ${platform} in ${printable(file)}`;
  if (size === undefined) return [`Would pack ${what}`];
  return [`Packed ${what} (${formatSize(size)})`, `SHA-256: ${sha256}`];
}

export default class Pack extends TueCommand {
  static override summary = 'Write one file that installs the lock without a network';
  static override description =
    "'tue-get sync FILE --offline' installs it on a machine of this OS release and architecture. Its checksums show damage, and are no signature.";
  static override examples = [
    'tue get pack --output robot.tar',
    'tue get pack --output update.tar --since robot.tar',
  ];
  static override flags = {
    ...envFlag,
    ...dryRunFlag,
    ...jsonFlag,
    output: Flags.string({ char: 'o', summary: 'The pack', helpValue: 'FILE', required: true }),
    lock: Flags.string({
      summary: "The lock to pack; otherwise the environment's",
      helpValue: 'FILE',
    }),
    since: Flags.string({
      summary: 'Leave out what this older lock or pack has',
      helpValue: 'OLD_LOCK',
    }),
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(Pack);
    const { env, output, lock, since, 'dry-run': dryRun } = flags;
    this.begin({ changing: !dryRun });
    const result = await pack({ env, output, lock, since, dryRun }, this.reporter);
    const { file, platform, size, sha256, mayNeedNetwork } = result;
    const { notes } = this.reporter;
    this.render({ file, platform, size, sha256, mayNeedNetwork, notes }, () => [
      ...resultLines(result),
      ...needLines(mayNeedNetwork),
    ]);
  }
}
