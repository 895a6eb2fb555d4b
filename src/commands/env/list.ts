import { TueCommand } from '../../cli/command.js';
import { jsonFlag } from '../../cli/flags.js';
import {
  chosenName,
  chosenProject,
  defaultName,
  environmentNames,
  folderOf,
} from '../../environment/registry.js';
import { printable } from '../../ui/style.js';
import { table } from '../../ui/table.js';

export default class List extends TueCommand {
  static override summary =
    'List the environments; a terminal also shows the active and the default one';
  static override flags = jsonFlag;

  async run(): Promise<void> {
    await this.parse(List);
    const names = environmentNames();
    const environments = names.map((name) => ({
      name,
      dir: folderOf(name) ?? null,
      default: name === defaultName(),
      current: name === chosenName(),
      active: name === process.env.TUE_ENV,
    }));
    const project = chosenProject()?.environment;
    if (project) {
      const { name, dir } = project;
      const active = name === process.env.TUE_ENV;
      environments.push({ name, dir, default: false, current: true, active });
    }
    const rows = environments.map((one) => {
      const marks = [one.active && 'active', one.default && 'default'].filter(Boolean);
      return [one.active ? '*' : ' ', one.name, printable(one.dir ?? ''), marks.join(', ')];
    });
    // Scripts read the names from a pipe, and pass them to --env. A project has no such name.
    this.render(environments, () => (process.stdout.isTTY ? table(rows) : names));
  }
}
