import { capturesOf } from '../../base/captures.js';
import type { AptPrograms } from './programs.js';

/** What `apt-cache policy` says of one package. */
export interface Policy {
  /** With `:ARCHITECTURE` for a foreign package. */
  name: string;
  installed?: string;
  /** The version that apt would install. A virtual package has none. */
  candidate?: string;
  /** The installed version and the versions that apt may install, the highest first. */
  versions: string[];
}

/** A version and its priority. The pattern leaves out a negative priority, which forbids the version. */
const ALLOWED_VERSION = /^(?: \*{3} | {5})(\S+) \d+/gm;

function parsePolicy(block: string): Policy {
  const field = (name: string): string | undefined =>
    new RegExp(`^ {2}${name}: ([^(]\\S*)$`, 'm').exec(block)?.[1];
  const versions = capturesOf(ALLOWED_VERSION, block);
  const name = block.slice(0, block.indexOf(':\n'));
  return { name, installed: field('Installed'), candidate: field('Candidate'), versions };
}

/** One policy for each package that the names and patterns match. Names that apt does not know are left out. */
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
