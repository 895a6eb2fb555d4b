/** REP 132: a reStructuredText file with a section for each release, the newest first. */

export const FORTHCOMING = 'Forthcoming';

export interface Section {
  title: string;
  commits: readonly { author: string; subject: string }[];
}

export interface Heading {
  /** `Forthcoming`, or a version. */
  name: string;
  title: string;
  start: number;
  end: number;
  rule: string;
  overlined: boolean;
}

const HEADING = /^(([-=^~*#+])\2{2,}\r?\n)?((forthcoming|\d+\.\d+\.\d+)\b.*?)[ \t]*\r?\n([-=^~*#+])\5{2,}[ \t]*$/gim;

export function headingsIn(text: string): Heading[] {
  return [...text.matchAll(HEADING)].map(
    ({ 0: whole, 1: over, 3: title = '', 4: name = '', 5: rule = '-', index }) => ({
      name: /^\d/.test(name) ? name : FORTHCOMING,
      title,
      start: index,
      end: index + whole.length,
      rule,
      overlined: over !== undefined,
    }),
  );
}

function lineEndOf(text: string): string {
  return text.includes('\r\n') ? '\r\n' : '\n';
}

function heading(title: string, { rule, overlined }: Pick<Heading, 'rule' | 'overlined'>): string[] {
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
  return commits.length === 0 ? [] : [...new Set(commits.map(bullet)), `* Contributors: ${authors.join(', ')}`];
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
      const present = new Set(body.split(/\r?\n/));
      const fresh = commits.filter((commit) => !present.has(bullet(commit)));
      const credits = /^\* Contributors: .*/m.exec(body)?.[0];
      const added = bulletsOf(fresh).slice(0, credits ? -1 : undefined);
      const authors = [...new Set(fresh.map(({ author }) => escape(author)))].filter(
        (author) => !credits?.includes(author),
      );
      const credited = credits ? body.replace(credits, () => [credits, ...authors].join(', ')) : body;
      above = [above.slice(0, open.end), ...added].join(eol) + credited;
    } else if (title !== FORTHCOMING || commits.length > 0) {
      const lines = [...heading(title, headings[0] ?? { rule: '-', overlined: false }), ...bulletsOf(commits)];
      above = [above.trimEnd(), '', ...lines, '', ...(below ? [''] : [])].join(eol);
    }
  }
  return above + below;
}

export function withTitle(text: string, old: Heading, title: string): string {
  return text.slice(0, old.start) + heading(title, old).join(lineEndOf(text)) + text.slice(old.end);
}
