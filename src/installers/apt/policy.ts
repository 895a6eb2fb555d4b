import type { AptPrograms } from './programs.js';

/** What `apt-cache policy` says of one package. */
export interface Policy {
  /** With `:ARCHITECTURE` for a foreign package. */
  name: string;
  installed?: string;
  /** The version that apt would install. A virtual package has none. */
  candidate?: string;
  /** The versions that apt may install, and the installed one; the highest first. */
  versions: string[];
}

function parsePolicy(block: string): Policy {
  const field = (name: string): string | undefined =>
    new RegExp(`^ {2}${name}: ([^(]\\S*)$`, 'm').exec(block)?.[1];
  // A negative priority forbids a version.
  const versions = [...block.matchAll(/^(?: \*{3} | {5})(\S+) \d+/gm)].map(
    ([, version = '']) => version,
  );
  const name = block.slice(0, block.indexOf(':\n'));
  return { name, installed: field('Installed'), candidate: field('Candidate'), versions };
}

/** One answer for each package that the names and patterns match. A name that apt does not know has none. */
export async function policiesOf(
  programs: AptPrograms,
  names: readonly string[],
  options: readonly string[] = [],
): Promise<Policy[]> {
  if (names.length === 0) return [];
  const { stdout } = await programs.query('apt-cache', ['policy', ...options, '--', ...names]);
  return stdout
    .split(/^(?=\S+:\n)/m)
    .filter((block) => block.includes('\n  Candidate: '))
    .map(parsePolicy);
}
