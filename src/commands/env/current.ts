import { TueCommand } from '../../cli/command.js';
import { envFlag, jsonFlag } from '../../cli/flags.js';
import { chosenName, chosenProject, registered } from '../../environment/registry.js';
import { isHooked } from '../../host/calling-shell.js';

export default class Current extends TueCommand {
  static override summary = 'Print the name of the current environment';
  static override flags = { ...envFlag, ...jsonFlag };

  async run(): Promise<void> {
    const { env } = (await this.parse(Current)).flags;
    const project = chosenProject(env)?.environment;
    if (project) return this.render({ name: project.name, dir: project.dir }, () => [project.name]);
    // A shell with the hook has loaded the default, unless it was deactivated.
    const name = isHooked() ? (env ?? (process.env.TUE_ENV || undefined)) : chosenName(env);
    if (name === undefined) {
      this.reporter.info('no environment is active');
      return this.render({ name: null, dir: null }, () => []);
    }
    this.render({ name, dir: registered(name).dir }, () => [name]);
  }
}
