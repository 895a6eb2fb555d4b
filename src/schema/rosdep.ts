import * as z from 'zod';
import { Checker } from './checker.js';
import type { Located } from './yaml-file.js';

/** A key's rules by OS. What lies under an OS is checked when the key is used, as rosdep does. */
export const rosdepRule = z.record(z.string(), z.unknown());
export type RosdepRule = z.infer<typeof rosdepRule>;

const names = z.union([z.string().transform((value) => value.split(/\s+/).filter(Boolean)), z.array(z.string())]);

export const rosdepPackages = z.union([
  names.transform((packages) => ({ packages, depends: [] })),
  z.object({ packages: names.default([]), depends: z.array(z.string()).default([]) }),
]);

const SYSTEMS = ['ubuntu', 'debian', '*'];

/** The rules of a REP 111 file, less those of systems without apt. */
export function readRosdep(file: Located): Record<string, RosdepRule> {
  const rules = new Checker(file, 'file').value([], z.record(z.string(), rosdepRule));
  return Object.fromEntries(
    Object.entries(rules).map(([key, rule]) => [
      key,
      Object.fromEntries(Object.entries(rule).filter(([system]) => SYSTEMS.includes(system))),
    ]),
  );
}
