import { TueError } from '../../base/error.js';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag } from '../../cli/flags.js';
import { defaultName, setDefault } from '../../environment/registry.js';

export default class UnsetDefault extends TueCommand {
  static override summary = 'Let new terminals start without an environment';
  static override flags = dryRunFlag;

  async run(): Promise<void> {
    const { flags } = await this.parse(UnsetDefault);
    const name = defaultName();
    if (name === undefined) throw new TueError('environment', 'there is no default environment');
    if (flags['dry-run']) {
      return this.print([`'${name}' would no longer be the default environment`]);
    }

    setDefault(undefined);
    this.print([`'${name}' is no longer the default environment`]);
  }
}
