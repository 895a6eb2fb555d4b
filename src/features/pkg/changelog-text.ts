import { lineEndOf } from '../../base/text.js';

/** REP 132: a reStructuredText file with a section for each release, the newest first. */

export const FORTHCOMING = 'Forthcoming';

export interface Section {
  title: string;
  commits: readonly { author: string; subject: string }[];
}

export interface Heading {
  /** A released version, or `Forthcoming` for the open section, whatever its title is. */
  name: string;
  title: string;
  start: number;
  end: number;
  rule: string;
  overlined: boolean;
}

const RULE_SIGN = String.raw`[!-/:-@[-\x60{-~]`;
const LINE_END = String.raw`[ \t]*(?:\r*\n|\r)`;
/** A title between two rules of one sign, or above one rule. */
const HEADING = new RegExp(
  String.raw`^(?:(${RULE_SIGN})\1{2,}${LINE_END}[ \t]*(\S.*?)${LINE_END}\1{3,}|(\S.*?)${LINE_END}(${RULE_SIGN})\4{2,})[ \t]*$`,
  'gm',
);

const VERSION = /^v?(\d+\.\d+\.\d+)\b/i;
/** What people write where the date will be. */
const NO_DATE_YET =
  /^\W*(unreleased|not (yet )?released|upcoming|pending|in (progress|development)|tb[ad]|[\dxy?]{4}-[\dxm?]{2}-[xd?]{2})\W*$/i;

/** catkin_pkg takes any title with the word "forthcoming" for the open section. */
function isOpenTitle(title: string): boolean {
  if (/^changelog\b/i.test(title)) return false;
  return /forthcoming/i.test(title) || NO_DATE_YET.test(title.replace(VERSION, ''));
}

/** Below a release, a version without a date is history, and a title that mentions the future is a subsection's. */
function nameOf(title: string, isBelowRelease: boolean): string | undefined {
  const isOpen = isBelowRelease ? /^forthcoming$/i.test(title) : isOpenTitle(title);
  return isOpen ? FORTHCOMING : VERSION.exec(title)?.[1];
}

export function headingsIn(text: string): Heading[] {
  const headings: Heading[] = [];
  for (const match of text.matchAll(HEADING)) {
    const [whole, overline, overlinedTitle, plainTitle = '', underline = '-'] = match;
    const title = overlinedTitle ?? plainTitle;
    const name = nameOf(
      title,
      headings.some((above) => above.name !== FORTHCOMING),
    );
    if (name === undefined) continue;
    const { index: start } = match;
    const rule = overline ?? underline;
    headings.push({
      name,
      title,
      start,
      end: start + whole.length,
      rule,
      overlined: overline !== undefined,
    });
  }
  return headings;
}

function heading(
  title: string,
  { rule, overlined }: Pick<Heading, 'rule' | 'overlined'>,
): string[] {
  const line = rule.repeat(title.length);
  return [...(overlined ? [line] : []), title, line];
}

/** A commit's words must not become markup. */
function escape(text: string): string {
  return text.replace(/[\\*`|]|_(?![a-z\d])|^(?=[-+:>.]|\w+[.)] )|(?<=:)(?=:$)/gi, '\\$&');
}

const bullet = ({ subject }: { subject: string }): string => `* ${escape(subject)}`;

function bulletsOf(commits: Section['commits']): string[] {
  const authors = [...new Set(commits.map(({ author }) => escape(author)))].sort();
  return commits.length === 0
    ? []
    : [...new Set(commits.map(bullet)), `* Contributors: ${authors.join(', ')}`];
}

export function emptyChangelog(name: string): string {
  return `${heading(`Changelog for package ${escape(name)}`, { rule: '^', overlined: true }).join('\n')}\n`;
}

/** Puts sections above the releases that are there. Forthcoming, if it is there, gains the lines that it lacks. */
export function withSections(text: string, sections: readonly Section[]): string {
  const eol = lineEndOf(text);
  const headings = headingsIn(text);
  const open = headings.find(({ name }) => name === FORTHCOMING);
  const at = headings.find(({ name }) => name !== FORTHCOMING)?.start ?? text.length;
  const below = text.slice(at);
  let above = text.slice(0, at);
  for (const { title, commits } of sections) {
    if (title === FORTHCOMING && open) {
      const body = above.slice(open.end);
      const present = new Set(body.split(/[\r\n]+/));
      const fresh = commits.filter((commit) => !present.has(bullet(commit)));
      const credits = /^\* Contributors: .*/m.exec(body)?.[0];
      const added = bulletsOf(fresh).slice(0, credits ? -1 : undefined);
      const named = `${credits?.replace('* Contributors:', ',').trimEnd()},`;
      const authors = [...new Set(fresh.map(({ author }) => escape(author)))].filter(
        (author) => !named.includes(`, ${author},`),
      );
      const credited = credits
        ? body.replace(credits, () => [credits, ...authors].join(', '))
        : body;
      above = [above.slice(0, open.end), ...added].join(eol) + credited;
    } else if (title !== FORTHCOMING || commits.length > 0) {
      const lines = [
        ...heading(title, headings[0] ?? { rule: '-', overlined: false }),
        ...bulletsOf(commits),
      ];
      above = [above.trimEnd(), '', ...lines, '', ...(below ? [''] : [])].join(eol);
    }
  }
  return above + below;
}

export function withTitle(text: string, old: Heading, title: string): string {
  return text.slice(0, old.start) + heading(title, old).join(lineEndOf(text)) + text.slice(old.end);
}
