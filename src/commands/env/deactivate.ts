import { TueError } from '../../base/error.js';
import { TueCommand } from '../../cli/command.js';
import { requireHook } from '../../cli/shell-commands.js';
import { askShell } from '../../host/calling-shell.js';

export default class Deactivate extends TueCommand {
  static override summary = 'Undo all that the active environment did to this shell';
  static override hiddenAliases = ['deactivate'];

  async run(): Promise<void> {
    await this.parse(Deactivate);
    requireHook('deactivate an environment');
    if (!process.env.TUE_ENV) throw new TueError('environment', 'no environment is active');
    askShell('switch', '');
  }
}
