import { TueError } from '../../base/error.js';
import { TueCommand } from '../../cli/command.js';
import { requireHook } from '../../cli/shell-commands.js';
import { askShell, isOpenedShell } from '../../host/calling-shell.js';

export default class Deactivate extends TueCommand {
  static override summary = 'Undo all that the active environment did to this shell';
  static override description = "In a shell that 'tue env shell' has opened, this ends that shell.";
  static override hiddenAliases = ['deactivate'];

  async run(): Promise<void> {
    await this.parse(Deactivate);
    requireHook('deactivate an environment');
    if (isOpenedShell()) return askShell('leave', '');
    if (!process.env.TUE_ENV) throw new TueError('environment', 'no environment is active');
    askShell('switch', '');
  }
}
