import { Args } from '@oclif/core';
import { TueError } from '../../base/error.js';
import { didYouMean } from '../../base/suggest.js';
import { TueCommand } from '../../cli/command.js';
import { envFlag, jsonFlag, wordsOf } from '../../cli/flags.js';
import { catalogToRead } from '../../environment/targets/catalogs.js';
import { recordedTargets } from '../../environment/records/installed.js';
import { search } from '../../features/query/search.js';
import { paint, printable } from '../../ui/style.js';
import { table } from '../../ui/table.js';

export default class Search extends TueCommand {
  static override summary = 'Find targets by their name, or by a word in their recipe';
  static override strict = false;
  static override args = {
    word: Args.string({ description: 'All words must match; without any, every target is listed' }),
  };
  static override flags = { ...envFlag, ...jsonFlag };
  static override words = ['@targets'];

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Search);
    const { catalog, environment } = catalogToRead(flags.env);
    const words = wordsOf(raw);
    const matches = search(catalog, words, new Set(environment && recordedTargets(environment)));
    this.render(matches, () =>
      table(
        matches.map(({ name, installed, line = '' }) => [
          name,
          installed ? paint('green', 'installed') : '',
          paint('dim', printable(line)),
        ]),
      ),
    );
    if (matches.length > 0) return;
    throw new TueError('unknown-target', `no target matches '${words.join(' ')}'`, {
      hint: didYouMean(words.join('-'), catalog.names()),
    });
  }
}
