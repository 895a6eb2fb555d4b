import path from 'node:path';
import coerce from 'semver/functions/coerce.js';
import * as z from 'zod';
import { LIMITS } from '../base/limits.js';
import { readText } from '../host/files.js';
import { packageFile } from '../host/paths.js';
import { parseJson } from '../schema/json.js';
import { parseRepositorySettings, REPOSITORY_FILE } from '../schema/repository.js';
import type { Layer } from './catalog.js';

const packageJson = z.object({ version: z.string() });

export function ownVersion(): string {
  const text = readText(packageFile('package.json')) ?? '';
  return parseJson(text, packageJson, 'package.json', 'file').version;
}

/** Refuses a repository that says it needs a later release. */
export function checkRequiredRelease({ name, dir, readFrom = dir }: Layer): void {
  const source = readText(path.join(readFrom, REPOSITORY_FILE), LIMITS.recipeBytes);
  if (source === undefined) return;
  const { settings, checker } = parseRepositorySettings(source, path.join(dir, REPOSITORY_FILE));
  const oldest = coerce(settings.requires);
  if (oldest && oldest.compare(ownVersion()) > 0) {
    throw checker.fault(
      ['requires'],
      `the targets of '${name}' need tue-env-ts ${oldest.version} or later, and this is ${ownVersion()}`,
      'Upgrade tue-env-ts.',
    );
  }
}
