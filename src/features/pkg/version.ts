import { TueError } from '../../base/error.js';
import type { Planned } from '../../base/planned.js';
import { rewriteText, someOf, sortedUnique } from '../../base/text.js';
import { readBytes, writeAtomically } from '../../host/files.js';
import { parseManifest } from '../../ros/manifest.js';
import { PACKAGE_VERSION } from '../../schema/manifest.js';
import type { Package } from './packages.js';

export const VERSION_PARTS = ['major', 'minor', 'patch'] as const;
type VersionPart = (typeof VERSION_PARTS)[number];

export function versionOf({ name, file, manifest: { version = '' } }: Package): string {
  if (PACKAGE_VERSION.test(version)) return version;
  const message = `the version of ${name} is '${version}', and not MAJOR.MINOR.PATCH`;
  throw new TueError('manifest', message, { origin: { file } });
}

/** The number may also stand in comments and bounds. So try each occurrence, until the parser sees the new version. */
function withVersion(file: string, old: string, version: string): Buffer {
  const bytes = readBytes(file) ?? Buffer.alloc(0);
  for (let index = 0; ; index++) {
    let seen = 0;
    const changed = rewriteText(bytes, (text) =>
      text.replaceAll(old, () => (seen++ === index ? version : old)),
    );
    if (index >= seen) {
      throw new TueError('manifest', 'the version is not written in one piece', {
        origin: { file },
        hint: 'Change it by hand.',
      });
    }
    if (parseManifest(changed, file).version === version) return changed;
  }
}

function raised(version: string, part: VersionPart): string {
  const [major = 0n, minor = 0n, patch = 0n] = version.split('.').map((number) => BigInt(number));
  if (part === 'major') return `${major + 1n}.0.0`;
  if (part === 'minor') return `${major}.${minor + 1n}.0`;
  return `${major}.${minor}.${patch + 1n}`;
}

/** Raises the version that the packages share. The outcome is the new version. */
export function planBump(packages: readonly Package[], part: VersionPart): Planned<string> {
  const versions = sortedUnique(packages.map(versionOf));
  const [old] = versions;
  if (old === undefined) throw new TueError('manifest', 'there is no package to bump');
  if (versions.length > 1) {
    const message = `packages that are released together need one version, and these have ${someOf(versions)}`;
    throw new TueError('manifest', message, {
      hint: 'Name the folder of one package or repository.',
    });
  }
  const version = raised(old, part);
  const edits = packages.map(({ file }) => ({ file, bytes: withVersion(file, old, version) }));
  return {
    outcome: version,
    apply() {
      for (const { file, bytes } of edits) writeAtomically(file, bytes);
    },
  };
}
