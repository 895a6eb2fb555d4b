import path from 'node:path';
import { TueError } from '../../base/error.js';
import type { Planned } from '../../base/planned.js';
import { decodeText, lines, localTime, rewriteText } from '../../base/text.js';
import { readBytes, writeAtomically } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import { Git } from '../../vcs/git/git.js';
import {
  emptyChangelog,
  FORTHCOMING,
  headingsIn,
  withSections,
  withTitle,
  type Heading,
  type Section,
} from './changelog-text.js';
import type { Package } from './packages.js';
import { versionOf } from './version.js';

const NAME = 'CHANGELOG.rst';

export interface ChangelogEdit {
  name: string;
  file: string;
  changed: boolean;
  text: string;
}

const compareVersions = (one: string, other: string): number =>
  one.localeCompare(other, 'en', { numeric: true });

/** The tags `1.2.3` and `v1.2.3` that lead up to HEAD, the oldest first. */
async function releasesOf(git: Git): Promise<{ ref: string; version: string; date: string }[]> {
  const listed = await git.text([
    'for-each-ref',
    '--merged=HEAD',
    '--format=%(refname) %(creatordate:short)',
    'refs/tags',
  ]);
  const byVersion = new Map(
    [...listed.matchAll(/^(refs\/tags\/v?(\d+\.\d+\.\d+)) (.*)$/gm)].map(
      ([, ref = '', version = '', date = '']) => [version, { ref, version, date }],
    ),
  );
  return [...byVersion.values()].sort((one, other) => compareVersions(one.version, other.version));
}

async function commitsIn(
  git: Git,
  from: string | undefined,
  to: string,
): Promise<Section['commits']> {
  const range = from === undefined ? to : `${from}..${to}`;
  const { stdout } = await git.run(
    [
      'log',
      '--no-merges',
      '--no-show-signature',
      '--encoding=UTF-8',
      '--format=%aN%x00%s',
      range,
      '--',
      '.',
      `:(exclude)${NAME}`,
    ],
    { variables: { GIT_LITERAL_PATHSPECS: undefined } },
  );
  return lines(stdout)
    .map((line) => line.split('\0'))
    .flatMap(([author = '', subject]) => (subject ? [{ author, subject }] : []));
}

/** For a release without a tag: the commit that wrote its heading, or HEAD while that is not committed. */
async function commitOfHeading(git: Git, { title }: Heading): Promise<string> {
  const found = await git.text([
    'log',
    '--no-show-signature',
    '--format=%H',
    '--text',
    `-S${title}`,
    '--',
    NAME,
  ]);
  return lines(found).at(-1) ?? 'HEAD';
}

/** What has happened since the newest release in the file, the newest first. */
async function sectionsSince(git: Git, text: string): Promise<Section[]> {
  if ((await git.commitOf('HEAD')) === undefined) {
    throw new TueError('source', `${git.dir} has no git history to make a changelog from`, {
      hint: 'Commit the package first.',
    });
  }
  const last = headingsIn(text).find(({ name }) => name !== FORTHCOMING);
  const releases = await releasesOf(git);
  let from =
    last &&
    (releases.find(({ version }) => version === last.name)?.ref ??
      (await commitOfHeading(git, last)));
  const sections: Section[] = [];
  for (const { ref, version, date } of releases) {
    if (last && compareVersions(version, last.name) <= 0) continue;
    const commits = await commitsIn(git, from, ref);
    // Releases from before the package existed are not its own.
    if (last || commits.length > 0 || sections.length > 0) {
      sections.unshift({ title: `${version} (${date})`, commits });
    }
    from = ref;
  }
  return [{ title: FORTHCOMING, commits: await commitsIn(git, from, 'HEAD') }, ...sections];
}

/** With a second open section, or one below a release, it is unclear where new entries go. */
function checkOpenSection(file: string, text: string): void {
  const stray = headingsIn(text)
    .slice(1)
    .find(({ name }) => name === FORTHCOMING);
  if (!stray) return;
  throw new TueError('file', `the open section '${stray.title}' is not the first section`, {
    origin: { file, line: text.slice(0, stray.start).split('\n').length },
    hint: 'Keep one section for what is not released yet, above all others.',
  });
}

async function generated(
  one: Package,
  file: string,
  old: Buffer | undefined,
  host: Host,
): Promise<Buffer> {
  const bytes = old?.length ? old : Buffer.from(emptyChangelog(one.name));
  const sections = await sectionsSince(new Git(host, one.dir), decodeText(bytes));
  return rewriteText(bytes, (text) => withSections(text, sections), file);
}

function stamped(one: Package, file: string, old: Buffer | undefined): Buffer {
  const version = versionOf(one);
  const title = `${version} (${localTime(new Date()).slice(0, 10)})`;
  const refuse = (message: string, hint: string): TueError =>
    new TueError('file', message, { origin: { file }, hint });
  if (!old) throw refuse(`${one.name} has no changelog`, "Make one with 'tue pkg changelog'.");
  return rewriteText(old, (text) => {
    const headings = headingsIn(text);
    if (headings.some(({ name }) => name === version)) {
      throw refuse(
        `${version} is in the changelog already`,
        "Raise the version first, with 'tue pkg version --bump patch'.",
      );
    }
    const open = headings.find(({ name }) => name === FORTHCOMING);
    // A package without changes is still released with the others of its repository.
    return open ? withTitle(text, open, title) : withSections(text, [{ title, commits: [] }]);
  });
}

/** Brings each changelog up to date with the log, or stamps a release in it. */
export async function planChangelogs(
  packages: readonly Package[],
  { release }: { release: boolean },
  host: Host,
): Promise<Planned<ChangelogEdit[]>> {
  const edits: ChangelogEdit[] = [];
  const contents = new Map<string, Buffer>();
  for (const one of packages) {
    const file = path.join(one.dir, NAME);
    const old = readBytes(file);
    if (old) checkOpenSection(file, decodeText(old));
    const bytes = release ? stamped(one, file, old) : await generated(one, file, old, host);
    edits.push({ name: one.name, file, changed: !old?.equals(bytes), text: decodeText(bytes) });
    contents.set(file, bytes);
  }
  return {
    outcome: edits,
    apply() {
      for (const [file, bytes] of contents) writeAtomically(file, bytes);
    },
  };
}
