// The newest versions of gems and snaps. apt and pip have a `newest.ts` in their own folders.
import { lines, words } from '../base/text.js';
import { isWithin, type VersionBound } from '../base/version-bound.js';
import { lastWords, PLAIN_LOCALE, type Host } from '../host/process.js';
import { withScratch } from '../host/scratch.js';
import type { RunContext } from './run-context.js';

/** gem's `~>1.2` means `>=1.2,<2`, and a bare version means exactly that version. */
function asBound(range: string): VersionBound {
  if (!range.startsWith('~>')) return range.replace(/^=?(?=\d)/, '==');
  const lowest = range.slice(2);
  const numbers = lowest.split('.').map(Number);
  const fixed = numbers.length > 1 ? numbers.slice(0, -1) : numbers;
  const limit = [...fixed.slice(0, -1), (fixed.at(-1) ?? 0) + 1];
  return `>=${lowest},<${limit.join('.')}`;
}

function boundsOnGem(gem: string, { requirements }: RunContext): VersionBound[] {
  return requirements.ofThisEnvironment('gem').flatMap(({ name, bound }) => {
    const [named, range] = name.split(':');
    if (named !== gem) return [];
    return [range && asBound(range), bound].filter((one): one is string => Boolean(one));
  });
}

/** The versions of each gem in a listing, the highest first. A line is `json (2.7.1 ruby java, 2.6.1)`. */
function versionsIn(listing: string): Map<string, string[]> {
  const rows = [...listing.matchAll(/^(\S+) \((.*)\)$/gm)];
  const numbers = (list: string): string[] => list.match(/(?<=^|, |default: )\d[\w.]*/g) ?? [];
  return new Map(rows.map(([, name = '', list = '']) => [name, numbers(list)]));
}

/** The versions that gem's sources serve. Undefined if a source did not answer. */
function servedGems(
  gems: readonly string[],
  host: Host,
): Promise<Map<string, string[]> | undefined> {
  const pattern = `^(${gems.map((gem) => gem.replaceAll('.', '\\.')).join('|')})$`;
  return withScratch(async (cache) => {
    const options = { variables: { ...PLAIN_LOCALE, GEM_SPEC_CACHE: cache } };
    // `gem list` passes over a source that does not answer, without a word.
    let outcome = await host.attempt(['gem', 'sources', '--update'], options);
    if (outcome.status === 0) {
      outcome = await host.attempt(['gem', 'list', '--remote', '--all', pattern], options);
    }
    if (outcome.status === 0) return versionsIn(outcome.stdout);
    host.reporter.warn(`gem cannot look for newer versions:\n${lastWords(outcome, 3)}`);
    return undefined;
  });
}

export async function newestGems(
  gems: readonly string[],
  context: RunContext,
): Promise<Map<string, string>> {
  const { host } = context;
  const newest = new Map<string, string>();
  if (gems.length === 0 || host.offline || !host.which('gem')) return newest;
  const served = await servedGems(gems, host);
  if (!served) return newest;
  const local = await host.attempt(['gem', 'list', '--local'], { variables: PLAIN_LOCALE });
  const installed = versionsIn(local.stdout);
  for (const gem of gems) {
    const [present] = installed.get(gem) ?? [];
    const bounds = boundsOnGem(gem, context);
    if (present !== undefined) bounds.push(`>${present}`);
    const fits = (version: string): boolean => bounds.every((bound) => isWithin(version, bound));
    const version = served.get(gem)?.find(fits) ?? present;
    if (version !== undefined) newest.set(gem, version);
  }
  return newest;
}

/** `installed` has the present version of each snap. */
export async function newestSnaps(
  installed: ReadonlyMap<string, string>,
  { host }: RunContext,
): Promise<Map<string, string>> {
  if (installed.size === 0 || host.offline) return new Map();
  const outcome = await host.attempt(['snap', 'refresh', '--list'], { variables: PLAIN_LOCALE });
  if (outcome.status !== 0) {
    host.reporter.warn(`snap cannot look for newer versions:\n${lastWords(outcome, 3)}`);
    return new Map();
  }
  const rows = lines(outcome.stdout).slice(1).map(words);
  const newer = new Map(rows.map(([name, version]) => [name, version]));
  return new Map([...installed].map(([name, version]) => [name, newer.get(name) ?? version]));
}
