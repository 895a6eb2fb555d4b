import { listProfiles } from '../../features/build/profiles.js';
import { TueCommand } from '../../cli/command.js';
import { envFlag, jsonFlag } from '../../cli/flags.js';
import { layersOf } from '../../environment/targets/layers.js';
import { openEnvironment } from '../../environment/registry.js';
import { errorJson } from '../../ui/errors.js';
import { table } from '../../ui/table.js';

export default class Profiles extends TueCommand {
  static override summary = 'List the build profiles and the run profiles';
  static override flags = { ...envFlag, ...jsonFlag };

  async run(): Promise<void> {
    const { flags } = await this.parse(Profiles);
    const { profiles, errors } = listProfiles(layersOf(openEnvironment(flags.env)));
    this.render({ profiles, errors: errors.map(errorJson) }, () =>
      table(profiles.map(({ kind, name, description }) => [kind, name, description])),
    );
    this.failWith(errors);
  }
}
