import { TueCommand } from '../../cli/command.js';
import { packageFlags, packagesArgument } from '../../cli/package-flags.js';
import { shortPath } from '../../host/paths.js';
import { readPackages } from '../../features/pkg/packages.js';
import { errorJson } from '../../ui/errors.js';
import { printable } from '../../ui/style.js';
import { table } from '../../ui/table.js';

export default class List extends TueCommand {
  static override summary = 'List the ROS packages in a folder';
  static override description =
    'A name that occurs twice, or a manifest that cannot be read, gives status 1.';
  static override args = packagesArgument;
  static override flags = packageFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.parse(List);
    const { root, packages, errors } = readPackages(args.dir, flags.env);
    const rows = packages.map(({ name, dir, manifest }) => ({
      name,
      version: manifest.version ?? null,
      path: dir,
    }));
    this.render({ packages: rows, errors: errors.map(errorJson) }, () =>
      table(
        rows.map(({ name, version, path }) =>
          [name, version ?? '', shortPath(path, root)].map(printable),
        ),
      ),
    );
    this.failWith(errors);
  }
}
