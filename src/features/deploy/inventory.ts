import { failureOrRethrow } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { isFile, readText } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import type { Reporter } from '../../host/reporter.js';
import { formatWarning } from '../../schema/checker.js';
import { inventoryWarnings } from '../../schema/inventory.js';
import { parseYaml } from '../../schema/yaml-file.js';

/** Ansible's own warnings scroll by behind the progress display, and a host that it skips is in no result. */
export function warnOfInventory(given: string, reporter: Reporter): void {
  const file = resolveUserPath(given);
  if (!/\.ya?ml$/i.test(file) || !isFile(file)) return;
  try {
    const yaml = parseYaml(readText(file, LIMITS.scriptBytes) ?? '', file, 'file', [
      '!vault',
      '!unsafe',
    ]);
    for (const warning of inventoryWarnings(yaml)) reporter.warn(formatWarning(warning));
  } catch (error) {
    // Ansible decides whether the file can be read, and says why not.
    failureOrRethrow(error);
  }
}
