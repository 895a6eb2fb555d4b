import { Args, Flags } from '@oclif/core';
import { maskSecrets } from '../../base/secrets.js';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, envFlag } from '../../cli/flags.js';
import { addLayer, newDataLayer, newLayer } from '../../environment/targets/layer-changes.js';
import { openEnvironment } from '../../environment/registry.js';
import { addDataLayer } from '../../environment/targets/ros-data.js';
import { Host } from '../../host/process.js';
import { changeEnvironment } from '../../run/context.js';

export default class Add extends TueCommand {
  static override summary =
    'Add a layer: a targets repository or folder, a rosdistro index, or rosdep rules';
  static override examples = [
    'tue targets add git@example.org:team/private-targets.git --name team',
  ];
  static override args = {
    location: Args.string({
      description:
        'A git URL, which is cloned; a folder, which is used as it stands; or a YAML file of ROS data',
      required: true,
    }),
  };
  static override flags = {
    ...envFlag,
    ...dryRunFlag,
    name: Flags.string({
      summary: "The layer's name; otherwise that of the repository",
      helpValue: 'NAME',
    }),
    rosdistro: Flags.boolean({
      summary: 'The location is a rosdistro index',
      exclusive: ['rosdep'],
    }),
    rosdep: Flags.boolean({ summary: 'The location is a file of rosdep rules' }),
  };

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Add);
    const environment = openEnvironment(flags.env);
    this.begin({ changing: !flags['dry-run'] });
    const kind = (['rosdistro', 'rosdep'] as const).find((one) => flags[one]);
    const { location } = args;
    const options = { name: flags.name, kind };
    const data = await newDataLayer(environment, location, options, new Host(this.reporter));
    const layer = data ?? newLayer(environment, location, flags.name);
    const what = `the layer '${layer.name}' from ${maskSecrets(location)}; 'tue-get update' applies it`;
    if (flags['dry-run']) return this.print([`Would add ${what}`]);

    await changeEnvironment(environment, this.reporter, (context) =>
      'kind' in layer
        ? addDataLayer(environment, layer, context.host)
        : addLayer(environment, layer, location, context),
    );
    this.print([`Added ${what}`]);
  }
}
