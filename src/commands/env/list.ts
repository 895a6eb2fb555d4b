import { TueCommand } from '../../cli/command.js';
import { jsonFlag } from '../../cli/flags.js';
import { environmentAt } from '../../environment/environment.js';
import { isolationOf, NOT_ISOLATED, type Isolation } from '../../environment/isolation/listing.js';
import {
  chosenName,
  chosenProject,
  defaultName,
  environmentNames,
  folderOf,
} from '../../environment/registry.js';
import { printable } from '../../ui/style.js';
import { table } from '../../ui/table.js';

interface Listing extends Isolation {
  name: string;
  dir: string | null;
  default: boolean;
  current: boolean;
  active: boolean;
}

function listingOf(name: string, dir: string | undefined): Listing {
  return {
    name,
    dir: dir ?? null,
    default: name === defaultName(),
    current: name === chosenName(),
    active: name === process.env.TUE_ENV && process.env.TUE_ENV_LOADED !== 'false',
    ...(dir === undefined ? NOT_ISOLATED : isolationOf(environmentAt(name, dir))),
  };
}

export default class List extends TueCommand {
  static override summary =
    'List the environments; a terminal also shows which are active, default or isolated';
  static override flags = jsonFlag;

  async run(): Promise<void> {
    await this.parse(List);
    const names = environmentNames();
    const environments = names.map((name) => listingOf(name, folderOf(name)));
    const project = chosenProject()?.environment;
    if (project) environments.push(listingOf(project.name, project.dir));
    const rows = environments.map((one) => {
      const system = one.isolated && `isolated (${one.os ?? 'unknown release'})`;
      const marks = [one.active && 'active', one.default && 'default', system].filter(Boolean);
      return [one.active ? '*' : ' ', one.name, printable(one.dir ?? ''), marks.join(', ')];
    });
    // Scripts read the names from a pipe, and pass them to --env. A project has no such name.
    this.render(environments, () => (process.stdout.isTTY ? table(rows) : names));
  }
}
