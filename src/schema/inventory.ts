import { Checker, type Warning } from './checker.js';
import { isMapping } from './record.js';
import { lostValues } from './repeated-keys.js';
import type { DataPath, YamlFile } from './yaml-file.js';

function checkGroups(checker: Checker, at: DataPath, groups: unknown): void {
  if (!isMapping(groups)) return;
  for (const [name, group] of Object.entries(groups)) {
    if (group === null) continue;
    if (!isMapping(group)) {
      checker.warnOfKey([...at, name], `'${name}' is not a group, and has no effect`);
      continue;
    }
    checker.noteUnknownKeys([...at, name], ['hosts', 'vars', 'children']);
    checkGroups(checker, [...at, name, 'children'], group.children);
  }
}

/** What Ansible passes over in a YAML inventory. */
export function inventoryWarnings(file: YamlFile): Warning[] {
  const checker = new Checker(file, 'file');
  const isForPlugin = isMapping(file.data) && Object.hasOwn(file.data, 'plugin');
  if (!isForPlugin) checkGroups(checker, [], file.data);
  return [...lostValues(file), ...checker.warnings];
}
