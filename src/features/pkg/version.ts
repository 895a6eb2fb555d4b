import { TueError } from '../../base/error.js';
import { rewriteText, someOf, sortedUnique } from '../../base/text.js';
import { readBytes, writeAtomically } from '../../host/files.js';
import { parseManifest } from '../../ros/manifest.js';
import { PACKAGE_VERSION } from '../../schema/manifest.js';
import type { Package } from './packages.js';

export const VERSION_PARTS = ['major', 'minor', 'patch'] as const;

export function versionOf({ name, file, manifest: { version = '' } }: Package): string {
  if (PACKAGE_VERSION.test(version)) return version;
  throw new TueError(
    'manifest',
    `the version of ${name} is '${version}', and not MAJOR.MINOR.PATCH`,
    {
      origin: { file },
    },
  );
}

/** The number may also stand in comments and bounds. The reader says which occurrence is the package's own. */
function withVersion(file: string, old: string, version: string): Buffer {
  const bytes = readBytes(file) ?? Buffer.alloc(0);
  for (let index = 0; ; index++) {
    let seen = 0;
    const changed = rewriteText(bytes, (text) =>
      text.replaceAll(old, () => (seen++ === index ? version : old)),
    );
    if (index >= seen)
      throw new TueError('manifest', 'the version is not written in one piece', {
        origin: { file },
        hint: 'Change it by hand.',
      });
    if (parseManifest(changed, file).version === version) return changed;
  }
}

/** Raises the version that the packages share, and returns the new one. No file is written unless all can be changed. */
export function bump(
  packages: readonly Package[],
  part: (typeof VERSION_PARTS)[number],
  dryRun: boolean,
): string {
  const versions = sortedUnique(packages.map(versionOf));
  const [old] = versions;
  if (old === undefined) throw new TueError('manifest', 'there is no package to bump');
  if (versions.length > 1) {
    throw new TueError(
      'manifest',
      `packages that are released together need one version, and these have ${someOf(versions)}`,
      {
        hint: 'Name the folder of one package or repository.',
      },
    );
  }
  const raised = VERSION_PARTS.indexOf(part);
  const version = old
    .split('.')
    .map((number, index) => (index > raised ? 0n : BigInt(number) + BigInt(index === raised)))
    .join('.');
  const edits = packages.map(({ file }) => ({ file, bytes: withVersion(file, old, version) }));
  if (!dryRun) for (const { file, bytes } of edits) writeAtomically(file, bytes);
  return version;
}
