import path from 'node:path';
import { exists, readText, writeAtomically } from '../../../host/files.js';
import { unlessFailing } from '../../../host/memo.js';
import { built, BUILT_VERSION, type BuiltPackage } from '../../../schema/built.js';
import { parseJson } from '../../../schema/json.js';
import type { Places } from '../places.js';
import type { Conditions } from './conditions.js';

export interface BuildRecord {
  /** By their digest. Most packages share theirs. */
  conditions: Map<string, Conditions>;
  packages: Map<string, BuiltPackage>;
}

/** In the build folder, so that the record goes when that folder does. */
function fileOf(places: Places): string {
  return path.join(places.build, '.tue-built.json');
}

/** A record that is damaged, or from a newer release, counts as empty: everything is then built. */
export function readRecord(places: Places): BuildRecord {
  const read = unlessFailing(() =>
    parseJson(readText(fileOf(places)) ?? '', built, 'the build record', 'file'),
  );
  return {
    conditions: new Map(Object.entries(read?.conditions ?? {})),
    packages: new Map(Object.entries(read?.packages ?? {})),
  };
}

export function writeRecord(places: Places, { conditions, packages }: BuildRecord): void {
  if (!exists(places.build)) return;
  const used = new Set([...packages.values()].map((one) => one.conditions));
  const content = {
    version: BUILT_VERSION,
    conditions: Object.fromEntries([...conditions].filter(([digest]) => used.has(digest))),
    packages: Object.fromEntries(packages),
  };
  writeAtomically(fileOf(places), `${JSON.stringify(content, undefined, 2)}\n`);
}
