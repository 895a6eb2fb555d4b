import { Args } from '@oclif/core';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, envFlag } from '../../cli/flags.js';
import { existingLayer, removeLayer } from '../../environment/targets/layer-changes.js';
import { refuseLayerChange } from '../../environment/project.js';
import { openEnvironment } from '../../environment/registry.js';
import { dataLayers, removeDataLayer } from '../../environment/targets/ros-data.js';
import { changeEnvironment } from '../../run/context.js';

export default class Remove extends TueCommand {
  static override summary = 'Take a layer out of the environment';
  static override description =
    'A linked folder stays as it is, and a clone with local work is kept under a timestamp.';
  static override args = { name: Args.string({ required: true }) };
  static override flags = { ...envFlag, ...dryRunFlag };

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Remove);
    const environment = openEnvironment(flags.env);
    const layer =
      dataLayers(environment).find(({ name }) => name === args.name) ??
      existingLayer(environment, args.name);
    if (!('kind' in layer)) refuseLayerChange(environment);
    if (flags['dry-run']) return this.print([`Would remove the layer '${layer.name}'`]);

    await changeEnvironment(environment, this.reporter, async ({ host }) =>
      'kind' in layer
        ? removeDataLayer(environment, layer.name)
        : removeLayer(environment, layer, host),
    );
    this.print([`Removed the layer '${layer.name}'`]);
  }
}
