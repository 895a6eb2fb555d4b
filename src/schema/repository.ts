import * as z from 'zod';
import { TueError } from '../base/error.js';
import { Checker } from './checker.js';
import { lostValues } from './repeated-keys.js';
import { optional, text } from './values.js';
import { parseYaml } from './yaml-file.js';

/** At the top of a targets repository. It is hidden, so that it is no target. */
export const REPOSITORY_FILE = '.tue.yaml';

const lintSettings = z.object({
  disable: optional(z.array(text)),
  distros: optional(z.array(text)),
});

const repositorySettings = z.object({
  /** The oldest release of this tool that reads the repository rightly. */
  requires: optional(text.regex(/^(>=\s*)?v?\d+(\.\d+){0,2}$/, 'is not a version such as 0.1.0')),
  lint: optional(lintSettings),
});
export type RepositorySettings = Partial<z.infer<typeof repositorySettings>>;

/** With these a file asks for more targets, and an install without them would not be what its author meant. */
const INCLUDING_KEYS = /^(extends?|includes?|imports?|inherits?)$/i;

/** A key that is unknown may be one of a later release, so it is no fault unless it looks misspelt. */
export function parseRepositorySettings(
  source: string,
  file: string,
): { settings: RepositorySettings; checker: Checker } {
  const yaml = parseYaml(source, file, 'recipe');
  const repeats = lostValues(yaml);
  const required = repeats.find(({ key }) => key === 'requires');
  if (required) throw new TueError('recipe', required.message, { origin: required.origin });
  const checker = new Checker(yaml, 'recipe', repeats);
  if (yaml.data === null) return { settings: {}, checker };
  const settings = checker.object([], repositorySettings, 'warn');
  checker.noteUnknownKeys(['lint'], Object.keys(lintSettings.shape));
  const including = Object.keys(checker.mapping([])).find((key) => INCLUDING_KEYS.test(key));
  if (including !== undefined) {
    const hint =
      "Remove the key, and stack repositories with 'tue targets add'. A later release may know the key.";
    throw checker.fault([including], `unknown key '${including}'`, hint, 'key');
  }
  return { settings, checker };
}
