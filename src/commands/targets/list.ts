import { withoutSecrets } from '../../base/secrets.js';
import { plural } from '../../base/text.js';
import { TueCommand } from '../../cli/command.js';
import { envFlag, jsonFlag } from '../../cli/flags.js';
import { layersOf } from '../../environment/targets/layers.js';
import { openEnvironment } from '../../environment/registry.js';
import { cachedDigest, dataLayers } from '../../environment/targets/ros-data.js';
import { standingOf } from '../../environment/records/snapshot.js';
import { realPath } from '../../host/files.js';
import { Host } from '../../host/process.js';
import { Catalog } from '../../resolver/catalog.js';
import { table } from '../../ui/table.js';

export default class List extends TueCommand {
  static override summary = "List the environment's layers, the lowest first";
  static override flags = { ...envFlag, ...jsonFlag };

  async run(): Promise<void> {
    const environment = openEnvironment((await this.parse(List)).flags.env);
    const host = new Host(this.reporter);
    const layers = await Promise.all(
      layersOf(environment).map(async (layer) => ({
        ...layer,
        ...(await standingOf(layer.dir, host)),
        targets: new Catalog([layer]).names().length,
      })),
    );
    const data = dataLayers(environment).map(({ name, kind, location }) => {
      const { packages, rules } = cachedDigest(environment, name) ?? {};
      return {
        name,
        kind,
        url: withoutSecrets(location),
        targets: Object.keys({ ...packages, ...rules }).length,
      };
    });
    this.render([...data, ...layers], () =>
      table([
        ...data.map(({ name, kind, url, targets }) => [name, plural(targets, 'target'), kind, url]),
        ...layers.map(({ name, dir, url, commit, targets }) => [
          name,
          plural(targets, 'target'),
          commit?.slice(0, 12) ?? '',
          url ?? realPath(dir) ?? 'missing',
        ]),
      ]),
    );
  }
}
