import { plural } from '../../base/text.js';
import { TueCommand } from '../../cli/command.js';
import { envFlag, jsonFlag } from '../../cli/flags.js';
import { openEnvironment } from '../../environment/registry.js';
import { listLayers } from '../../environment/targets/layer-listing.js';
import { Host } from '../../host/process.js';
import { table } from '../../ui/table.js';

export default class List extends TueCommand {
  static override summary = "List the environment's layers, the lowest first";
  static override flags = { ...envFlag, ...jsonFlag };

  async run(): Promise<void> {
    const environment = openEnvironment((await this.parse(List)).flags.env);
    const layers = await listLayers(environment, new Host(this.reporter));
    const rows = layers.map(({ name, targets, kind, commit, from }) => [
      name,
      plural(targets, 'target'),
      kind ?? commit?.slice(0, 12) ?? '',
      from,
    ]);
    this.render(layers, () => table(rows));
  }
}
