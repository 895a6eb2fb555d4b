import * as z from 'zod';
import { Checker } from './checker.js';
import { optional, text } from './values.js';
import { parseYaml } from './yaml-file.js';

/** At the top of a targets repository. It is hidden, so that it is no target. */
export const REPOSITORY_FILE = '.tue.yaml';

const repositorySettings = z.object({
  /** The oldest release of this tool that reads the repository rightly. */
  requires: optional(text.regex(/^(>=\s*)?v?\d+(\.\d+){0,2}$/, 'is not a version such as 0.1.0')),
  lint: optional(z.object({ disable: optional(z.array(text)), distros: optional(z.array(text)) })),
});
export type RepositorySettings = Partial<z.infer<typeof repositorySettings>>;

/** A key that is unknown may be one of a later release, so it is no fault unless it looks misspelt. */
export function parseRepositorySettings(
  source: string,
  file: string,
): { settings: RepositorySettings; checker: Checker } {
  const checker = new Checker(parseYaml(source, file, 'recipe'), 'recipe');
  return { settings: checker.file.data === null ? {} : checker.object([], repositorySettings, 'warn'), checker };
}
