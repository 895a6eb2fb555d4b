import { Args } from '@oclif/core';
import { formatOrigin } from '../../base/error.js';
import { maskSecrets } from '../../base/secrets.js';
import { formatChain, someOf } from '../../base/text.js';
import { TueCommand } from '../../cli/command.js';
import { envFlag, jsonFlag } from '../../cli/flags.js';
import { openEnvironment } from '../../environment/registry.js';
import { describeLayers } from '../../features/query/show.js';
import { why, type Reason } from '../../features/query/why.js';
import { paint } from '../../ui/style.js';

function describe({
  kind,
  name,
  target,
  origin,
  layers,
  requested,
  wantedBy,
  chains,
}: Reason): string[] {
  const ways = chains
    .filter((chain) => chain.length > 1 || kind !== 'target')
    .map((chain) => `  ${formatChain(chain)}`);
  if (layers?.length) ways.push(`  ${target} is ${describeLayers(layers)}`);
  if (kind !== 'target') {
    const place = origin ? ` (${formatOrigin(origin)})` : '';
    return [
      `${paint('bold', maskSecrets(name))} (${kind}) is asked for by ${target}${place}`,
      ...ways,
    ];
  }
  const reasons = [
    ...(requested ? ['you installed it'] : []),
    ...(wantedBy.length > 0 ? [`it is needed by ${someOf(wantedBy, 12)}`] : []),
  ];
  return [
    `${paint('bold', name)} (target): ${reasons.join(', and ') || 'nothing needs it any more'}`,
    ...ways,
  ];
}

export default class Why extends TueCommand {
  static override summary = 'Say why a target, a package or a repository is in the environment';
  static override examples = ['tue-get why ros-geolib2', 'tue-get why libeigen3-dev'];
  static override args = {
    name: Args.string({
      description: "A target, a package, or a repository's name",
      required: true,
    }),
  };
  static override flags = { ...envFlag, ...jsonFlag };
  static override words = ['@recorded'];

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Why);
    const reasons = await why(openEnvironment(flags.env), args.name, this.reporter);
    this.render(reasons, () => reasons.flatMap(describe));
  }
}
