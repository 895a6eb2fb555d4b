import { TueCommand } from '../../cli/command.js';
import { envFlag, jsonFlag } from '../../cli/flags.js';
import { chosenName, registered } from '../../environment/registry.js';

export default class Current extends TueCommand {
  static override summary = 'Print the name of the environment that commands work on';
  static override flags = { ...envFlag, ...jsonFlag };

  async run(): Promise<void> {
    const name = chosenName((await this.parse(Current)).flags.env);
    if (name === undefined) this.reporter.info('no environment is active, and none is the default');
    this.render({ name: name ?? null, dir: name === undefined ? null : registered(name).dir }, () =>
      name === undefined ? [] : [name],
    );
  }
}
