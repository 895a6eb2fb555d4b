import { TueError } from '../base/error.js';
import { INSTALLERS, rosdepPackages, rosdepRule, type RosdepRule } from '../schema/rosdep.js';

export interface Resolution {
  installer: string;
  packages: string[];
  /** Other keys. */
  depends: string[];
}

const DEBIAN = [
  'debian',
  'jessie',
  'stretch',
  'buster',
  'bullseye',
  'bookworm',
  'trixie',
  'forky',
  'duke',
  'sid',
];

export function systemOf(codename: string): string {
  return DEBIAN.includes(codename) ? 'debian' : 'ubuntu';
}

/** A null is an answer too: it says "not available", and hides the wildcard. */
function branch(data: RosdepRule, name: string): unknown {
  return Object.hasOwn(data, name) ? data[name] : data['*'];
}

function byInstaller(data: unknown): [installer: string, data: unknown] | undefined {
  const keys = rosdepRule.safeParse(data).data ?? {};
  const installer = INSTALLERS.find((one) => Object.hasOwn(keys, one));
  return installer === undefined ? undefined : [installer, keys[installer]];
}

export function speaksOf(rule: RosdepRule, codename: string): boolean {
  return branch(rule, systemOf(codename)) !== undefined;
}

/** What a key means on an OS release (REP 111); undefined where it is not available there. */
export function resolveRule(
  key: string,
  rule: RosdepRule,
  codename: string,
): Resolution | undefined {
  const forSystem = branch(rule, systemOf(codename));
  const releases = rosdepRule.safeParse(forSystem).data;
  const forRelease = releases ? branch(releases, codename) : forSystem;
  const [installer, data] = byInstaller(forSystem) ??
    byInstaller(forRelease) ?? ['apt', forRelease];
  if (data === undefined || data === null) return undefined;
  const found = rosdepPackages.safeParse(data).data;
  if (found) return { installer, ...found };
  throw new TueError(
    'recipe',
    `the rosdep rule of '${key}' for ${codename} is not a list of packages`,
  );
}
