import * as z from 'zod';
import { Checker, type Warning } from './checker.js';
import { isMapping, record } from './record.js';
import type { DataPath, Located } from './yaml-file.js';

/** A key's rules by OS. What lies under an OS is checked when the key is used, as rosdep does. */
export const rosdepRule = z.record(z.string(), z.unknown());
export type RosdepRule = z.infer<typeof rosdepRule>;

const names = z.union([
  z.string().transform((value) => value.split(/\s+/).filter(Boolean)),
  z.array(z.string()),
]);

export const rosdepPackages = z.union([
  names.transform((packages) => ({ packages, depends: [] })),
  z.object({ packages: names.default([]), depends: z.array(z.string()).default([]) }),
]);

const SYSTEMS = ['ubuntu', 'debian', '*'];

export const INSTALLERS = ['apt', 'pip', 'gem', 'npm', 'source'];
const USED_INSTALLERS = ['apt', 'pip', 'gem'];
const PACKAGE_KEYS = ['packages', 'depends'];

function checkInstallers(checker: Checker, at: DataPath): void {
  for (const installer of USED_INSTALLERS) {
    checker.noteUnknownKeys([...at, installer], PACKAGE_KEYS);
  }
}

/** Under an OS stand installers or releases, and under a release stand installers or packages. */
function checkSystem(checker: Checker, at: DataPath, data: unknown): void {
  if (!isMapping(data)) return;
  checkInstallers(checker, at);
  for (const key of Object.keys(data).filter((name) => !INSTALLERS.includes(name))) {
    if (key !== key.toLowerCase()) {
      checker.warnOfKey(
        [...at, key],
        `the key "${key}" has no effect. Did you mean '${key.toLowerCase()}'?`,
      );
      continue;
    }
    checker.noteUnknownKeys([...at, key], [...INSTALLERS, ...PACKAGE_KEYS]);
    checkInstallers(checker, [...at, key]);
  }
}

function checkRule(checker: Checker, key: string, rule: RosdepRule): void {
  for (const [system, data] of Object.entries(rule)) {
    if (SYSTEMS.includes(system)) checkSystem(checker, [key, system], data);
  }
  checker.noteUnknownKeys([key], SYSTEMS, 'misspelt');
}

/** The rules of a REP 111 file, less those of systems without apt. */
export function readRosdep(file: Located, warnings: Warning[] = []): Record<string, RosdepRule> {
  const checker = new Checker(file, 'file', warnings);
  const rules = checker.value([], record(z.string(), rosdepRule));
  for (const [key, rule] of Object.entries(rules)) checkRule(checker, key, rule);
  return Object.fromEntries(
    Object.entries(rules).map(([key, rule]) => [
      key,
      Object.fromEntries(Object.entries(rule).filter(([system]) => SYSTEMS.includes(system))),
    ]),
  );
}
