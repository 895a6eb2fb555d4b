import { Args } from '@oclif/core';
import { TueCommand } from '../cli/command.js';
import { hookText, SHELLS } from '../environment/shell/hook-text.js';
import { usualShell } from '../features/shell/startup-file.js';

export default class ShellInit extends TueCommand {
  static override summary = 'Print the hook for a shell';
  static override examples = ['eval "$(tue shell-init bash)"', 'tue shell-init fish | source'];
  static override args = {
    shell: Args.string({
      description: 'bash, zsh or fish; otherwise that of $SHELL',
      options: [...SHELLS],
    }),
  };
  static override words = SHELLS;

  async run(): Promise<void> {
    const { args } = await this.parse(ShellInit);
    process.stdout.write(hookText(SHELLS.find((shell) => shell === args.shell) ?? usualShell()));
  }
}
