// Writes a tarball of each repository.
import path from 'node:path';
import { TueError } from '../../base/error.js';
import type { Planned } from '../../base/planned.js';
import { plural, someOf } from '../../base/text.js';
import { renameFile } from '../../host/file-operations.js';
import { isDirectory, lstat, makeDirectory, nearestExisting } from '../../host/files.js';
import { Host } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import { usable } from '../../vcs/source-types.js';
import { inEach, type Results } from './each.js';
import { localNames } from './file-export.js';
import { selectCheckouts } from './select.js';
import { checkoutsOf, type Checkout, type Workspace } from './workspace.js';

export interface Tarball {
  path: string;
  file: string;
  revision: string;
  /** Describes what the checkout has, and the tarball does not. */
  leftOut: string[];
}

function refuseToOverwrite(files: readonly string[]): void {
  const taken = files.filter((file) => lstat(file));
  if (taken.length === 0) return;
  throw new TueError('file', `a tarball would overwrite ${someOf(taken)}`, {
    hint: 'Choose another folder, or move the old files away.',
  });
}

async function describe(host: Host, checkout: Checkout, file: string): Promise<Tarball> {
  const { dir, name, source } = checkout;
  const { revision, changes } = await usable(source, host).status(host, dir);
  if (revision === undefined) throw new TueError('source', 'it has no commit to export');
  const uncommitted = changes.length > 0 ? [plural(changes.length, 'uncommitted change')] : [];
  const others = (await source.notExported?.(host, dir)) ?? [];
  return { path: name, file, revision, leftOut: [...uncommitted, ...others] };
}

/** The file appears whole or not at all. */
function write(host: Host, { dir, source }: Checkout, { file, revision }: Tarball): Promise<void> {
  // Otherwise the content would depend on whether git-lfs is installed.
  const withoutLfs = new Host(host.reporter, { ...host.variables, GIT_LFS_SKIP_SMUDGE: '1' });
  return withScratch(async (scratch) => {
    const fresh = path.join(scratch, 'new.tar.gz');
    await source.export(withoutLfs, dir, fresh, revision);
    refuseToOverwrite([file]);
    renameFile(fresh, file);
  }, path.dirname(file));
}

/** Without names: all repositories but the targets. Each tarball has its repository's local name. */
export async function planTarballs(
  host: Host,
  workspace: Workspace,
  names: readonly string[],
  folder: string,
): Promise<Planned<Results<Tarball>, Promise<Results<Tarball>>>> {
  const nearest = nearestExisting(folder);
  if (!isDirectory(nearest)) throw new TueError('file', `${nearest} is not a folder`);
  const all = (await checkoutsOf(workspace)).filter(({ isTargets }) => !isTargets);
  const chosen = selectCheckouts(workspace, all, names);
  if (chosen.length === 0) throw new TueError('source', `${workspace.root} has no repositories`);
  const localNameOf = localNames(workspace, all);
  const fileOf = (checkout: Checkout): string =>
    path.join(folder, `${localNameOf.get(checkout) || path.basename(checkout.dir)}.tar.gz`);
  refuseToOverwrite(chosen.map(fileOf));
  const outcome = await inEach(chosen, (checkout) => describe(host, checkout, fileOf(checkout)));
  const apply = async (): Promise<Results<Tarball>> => {
    makeDirectory(folder);
    const { values, errors } = await inEach(chosen, async (checkout) => {
      const tarball = outcome.values.find((one) => one.path === checkout.name);
      if (tarball) await write(host, checkout, tarball);
      return tarball;
    });
    return { values, errors: [...outcome.errors, ...errors] };
  };
  return { outcome, apply };
}
