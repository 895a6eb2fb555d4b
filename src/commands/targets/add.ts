import { Args, Flags } from '@oclif/core';
import { maskSecrets } from '../../base/secrets.js';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, envFlag } from '../../cli/flags.js';
import { addLayer, newLayer } from '../../environment/layer-changes.js';
import { openEnvironment } from '../../environment/registry.js';
import { changeEnvironment } from '../../run/session.js';

export default class Add extends TueCommand {
  static override summary = "Lay a targets repository or folder over the environment's others";
  static override examples = ['tue targets add git@example.org:team/private-targets.git --name team'];
  static override args = {
    location: Args.string({
      description: 'A git URL, which is cloned, or a plain folder, which is linked',
      required: true,
    }),
  };
  static override flags = {
    ...envFlag,
    ...dryRunFlag,
    name: Flags.string({ summary: "The layer's name; otherwise that of the repository", helpValue: 'NAME' }),
  };

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Add);
    const environment = openEnvironment(flags.env);
    const layer = newLayer(environment, args.location, flags.name);
    this.begin({ changing: !flags['dry-run'] });
    if (!flags['dry-run'])
      await changeEnvironment(environment, this.reporter, (system) =>
        addLayer(environment, layer, args.location, system),
      );
    this.print([
      `${flags['dry-run'] ? 'Would add' : 'Added'} the layer '${layer.name}' from ${maskSecrets(args.location)}; 'tue-get update' applies it`,
    ]);
  }
}
