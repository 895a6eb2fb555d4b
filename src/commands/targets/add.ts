import { Args, Flags } from '@oclif/core';
import { TueError, TueErrors } from '../../base/error.js';
import { maskSecrets } from '../../base/secrets.js';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, envFlag } from '../../cli/flags.js';
import type { Environment } from '../../environment/environment.js';
import { addLayer, newDataLayer, newLayer } from '../../environment/targets/layer-changes.js';
import { refuseLayerChange } from '../../environment/project.js';
import { openEnvironment } from '../../environment/registry.js';
import { addDataLayer } from '../../environment/targets/ros-data.js';
import { addUsualLayers, lackingLayers } from '../../environment/targets/usual-data.js';
import { Host } from '../../host/process.js';
import { usualLayers } from '../../ros/usual-layers.js';
import { changeEnvironment, runContextIn } from '../../run/context.js';
import type { DataLayer } from '../../schema/ros-data.js';

export default class Add extends TueCommand {
  static override summary =
    'Add a layer: a targets repository or folder, a rosdistro index, or rosdep rules';
  static override examples = [
    'tue targets add git@example.org:team/private-targets.git --name team',
    'tue targets add --ros',
  ];
  static override args = {
    location: Args.string({
      description:
        'A git URL, which is cloned; a folder, which is used as it stands; or a YAML file of ROS data',
    }),
  };
  static override flags = {
    ...envFlag,
    ...dryRunFlag,
    name: Flags.string({
      summary: "The layer's name; otherwise that of the repository",
      helpValue: 'NAME',
    }),
    ros: Flags.boolean({
      summary: "Add ROS's own index and rosdep rules, in place of a location",
      exclusive: ['name', 'rosdistro', 'rosdep'],
    }),
    rosdistro: Flags.boolean({
      summary: 'The location is a rosdistro index',
      exclusive: ['rosdep'],
    }),
    rosdep: Flags.boolean({ summary: 'The location is a file of rosdep rules' }),
  };

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Add);
    const { location } = args;
    if (Boolean(flags.ros) === (location !== undefined)) {
      throw new TueError('usage', 'give either a location or --ros');
    }
    const environment = openEnvironment(flags.env);
    this.begin({ changing: !flags['dry-run'] });
    if (location === undefined) return this.addRosData(environment, flags['dry-run']);
    const kind = (['rosdistro', 'rosdep'] as const).find((one) => flags[one]);
    const options = { name: flags.name, kind };
    const data = await newDataLayer(environment, location, options, new Host(this.reporter));
    if (!data) refuseLayerChange(environment);
    const layer = data ?? newLayer(environment, location, flags.name);
    const what = `the layer '${layer.name}' from ${maskSecrets(location)}; 'tue update' applies it`;
    if (flags['dry-run']) return this.print([`Would add ${what}`]);

    await changeEnvironment(environment, this.reporter, (context) =>
      'kind' in layer
        ? addDataLayer(environment, layer, context)
        : addLayer(environment, layer, location, context),
    );
    this.print([`Added ${what}`]);
  }

  private async addRosData(environment: Environment, isDryRun: boolean): Promise<void> {
    const describe = ({ name, location }: DataLayer): string =>
      `the layer '${name}' from ${maskSecrets(location)}`;
    const { host, os } = await runContextIn(environment, this.reporter);
    const platform = { os: os.codename, rosDistro: host.variables.TUE_ENV_ROS_DISTRO || undefined };
    const lacking = lackingLayers(environment, usualLayers(platform, host.variables));
    if (lacking.length === 0) return this.print(['There is no layer of ROS data left to add']);
    if (isDryRun) return this.print(lacking.map((layer) => `Would add ${describe(layer)}`));

    const { added, errors } = await changeEnvironment(environment, this.reporter, (context) =>
      addUsualLayers(environment, platform, context),
    );
    this.print(added.map((layer) => `Added ${describe(layer)}`));
    if (errors.length > 0) throw new TueErrors(errors);
  }
}
