import path from 'node:path';
import { TueCommand } from '../../cli/command.js';
import { jsonFlag, wordsOf } from '../../cli/flags.js';
import { repositoryArgument, workspaceFlags } from '../../cli/workspace-flags.js';
import { Host } from '../../host/process.js';
import { spareUserFolders } from '../../host/user.js';
import { usable } from '../../vcs/source-types.js';
import { inEach } from '../../features/workspace/each.js';
import { selectCheckouts } from '../../features/workspace/select.js';
import { checkoutsOf, openWorkspace } from '../../features/workspace/workspace.js';

export default class Diff extends TueCommand {
  static override summary = 'Print the uncommitted changes of all repositories as one patch';
  static override description =
    "It applies from the environment's or the plain folder's top, with 'git apply' or 'patch -p1'. Untracked files are not in it.";
  static override strict = false;
  static override args = repositoryArgument;
  static override flags = { ...workspaceFlags, ...jsonFlag };
  static override words = ['@packages'];

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Diff);
    const workspace = openWorkspace(flags);
    spareUserFolders([workspace.root]);
    const host = new Host(this.reporter);
    const checkouts = selectCheckouts(workspace, await checkoutsOf(workspace), wordsOf(raw));
    const { values, errors } = await inEach(checkouts, async ({ dir, name, source }) => {
      const folder = path.relative(workspace.root, dir);
      const patch = await usable(source, host).diff(host, dir, folder && `${folder}/`);
      if (patch.length === 0) return undefined;
      if (path.isAbsolute(name)) {
        this.reporter.warn(
          `${name} lies outside the workspace, so its part needs 'git apply --unsafe-paths'`,
        );
      }
      return { path: name, patch };
    });
    if (flags.json) {
      const repositories = values.map((value) => ({ ...value, patch: value.patch.toString() }));
      this.printJson({ repositories });
    } else {
      process.stdout.write(Buffer.concat(values.map(({ patch }) => patch)));
    }
    this.failWith(errors);
  }
}
