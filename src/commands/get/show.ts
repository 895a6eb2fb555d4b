import { Args } from '@oclif/core';
import { TueCommand } from '../../cli/command.js';
import { envFlag, jsonFlag, wordsOf } from '../../cli/flags.js';
import { catalogToRead } from '../../environment/targets/catalogs.js';
import { describeLayers, showTargets, type ShownTarget } from '../../features/query/show.js';
import { paint, printable } from '../../ui/style.js';

export default class Show extends TueCommand {
  static override summary = 'Print the files of targets';
  static override hiddenAliases = ['info', 'get:info'];
  static override strict = false;
  static override args = {
    target: Args.string({ description: 'A name or a pattern', required: true }),
  };
  static override flags = { ...envFlag, ...jsonFlag };
  static override words = ['@targets'];

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Show);
    const { catalog, environment } = catalogToRead(flags.env);
    const patterns = wordsOf(raw);
    let targets: ShownTarget[];
    if (environment?.projectDir === undefined) {
      targets = showTargets(catalog, patterns);
    } else {
      const { showInProject } = await import('../../features/query/show-project.js');
      targets = await showInProject(environment, catalog, patterns, this.reporter);
    }
    this.render(targets, () =>
      targets.flatMap(({ name, files, layers }) => [
        ...(layers ? [paint('cyan', `# ${name} is ${describeLayers(layers)}`)] : []),
        ...(files.length === 0 ? [paint('bold', `# ${name} has no files`)] : []),
        ...files.flatMap((file) => [
          paint('bold', `# ${name}/${file.name}`),
          printable(file.text ?? '(not text)').trimEnd(),
          '',
        ]),
      ]),
    );
  }
}
