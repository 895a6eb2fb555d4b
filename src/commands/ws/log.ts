import path from 'node:path';
import { Flags } from '@oclif/core';
import { localTime } from '../../base/text.js';
import { TueCommand } from '../../cli/command.js';
import { jsonFlag, wordsOf } from '../../cli/flags.js';
import { repositoryArgument, workspaceFlags } from '../../cli/workspace-flags.js';
import { Host } from '../../host/process.js';
import { paint, printable } from '../../ui/style.js';
import { table } from '../../ui/table.js';
import { shortRevision } from '../../vcs/source.js';
import { usable } from '../../vcs/source-types.js';
import { inEach } from '../../features/workspace/each.js';
import { parseTime } from '../../features/workspace/time.js';
import { selectCheckouts } from '../../features/workspace/select.js';
import { checkoutsOf, openWorkspace } from '../../features/workspace/workspace.js';

const MOST_SINCE = 10_000;

export default class Log extends TueCommand {
  static override summary = 'Show the commits of all repositories in one list, the newest first';
  static override strict = false;
  static override args = repositoryArgument;
  static override flags = {
    ...workspaceFlags,
    ...jsonFlag,
    limit: Flags.integer({
      char: 'l',
      summary: 'At most this many of each repository; otherwise 3, or all with --since',
      min: 1,
      helpValue: 'N',
    }),
    since: Flags.string({
      summary: "Only those after a time, such as '2 days ago'",
      helpValue: 'TIME',
    }),
  };
  static override words = ['@packages'];

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Log);
    const workspace = openWorkspace(flags);
    const host = new Host(this.reporter);
    const since =
      flags.since === undefined ? -Infinity : 1000 * (await parseTime(flags.since, host));
    const most = flags.limit ?? (flags.since === undefined ? 3 : MOST_SINCE);
    const { values, errors } = await inEach(
      selectCheckouts(workspace, await checkoutsOf(workspace), wordsOf(raw)),
      async ({ dir, name, source }) =>
        (await usable(source, host).log(host, dir, most)).map((entry) => ({
          path: name,
          ...entry,
        })),
    );
    const commits = values
      .flat()
      .filter(({ time }) => Date.parse(time) >= since)
      .sort((one, other) => Date.parse(other.time) - Date.parse(one.time));
    this.render({ commits }, () =>
      table(
        commits.map((one) => [
          localTime(new Date(one.time)).slice(0, 16),
          paint('cyan', path.basename(one.path)),
          paint('dim', shortRevision(one.revision)),
          printable(one.author),
          printable(one.subject),
        ]),
      ),
    );
    this.failWith(errors);
  }
}
