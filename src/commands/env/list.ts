import { TueCommand } from '../../cli/command.js';
import { jsonFlag } from '../../cli/flags.js';
import { chosenName, defaultName, environmentNames, folderOf } from '../../environment/registry.js';

export default class List extends TueCommand {
  static override summary = 'List the environments';
  static override flags = jsonFlag;

  async run(): Promise<void> {
    await this.parse(List);
    const names = environmentNames();
    const environments = names.map((name) => ({
      name,
      dir: folderOf(name) ?? null,
      default: name === defaultName(),
      current: name === chosenName(),
    }));
    this.render(environments, () => names);
  }
}
