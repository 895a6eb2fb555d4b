import { Flags } from '@oclif/core';
import { TueCommand } from '../../cli/command.js';
import { envFlag, jsonFlag } from '../../cli/flags.js';
import { installedTargets, recordedTargets } from '../../environment/records/installed.js';
import { openEnvironment } from '../../environment/registry.js';

export default class ListInstalled extends TueCommand {
  static override summary = 'List the targets that you installed';
  static override hiddenAliases = ['list', 'get:list'];
  static override flags = {
    ...envFlag,
    ...jsonFlag,
    all: Flags.boolean({ char: 'a', summary: 'Also those that they brought' }),
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(ListInstalled);
    const targets = (flags.all ? recordedTargets : installedTargets)(openEnvironment(flags.env));
    this.render(targets, () => targets);
  }
}
