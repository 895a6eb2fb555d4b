import { words } from '../base/text.js';
import { text } from './values.js';

/** What a pip entry's name says: requirements, and the options to install them with. */
export interface PipRequest {
  requirements: string[];
  options: string[];
  editable: boolean;
}

/** Options that choose what is installed. Those that choose where to, or which Python runs, are left out. */
const SWITCHES = new Set([
  ...[
    '--pre',
    '--no-deps',
    '--no-index',
    '--no-build-isolation',
    '--no-cache-dir',
    '--prefer-binary',
    '--upgrade',
    '-U',
  ],
  ...[
    '--ignore-installed',
    '-I',
    '--force-reinstall',
    '--use-pep517',
    '--no-use-pep517',
    '--ignore-requires-python',
  ],
  ...[
    '--no-compile',
    '--quiet',
    '-q',
    '--verbose',
    '-v',
    '--break-system-packages',
    '--no-warn-script-location',
  ],
]);
const WITH_VALUE = new Set([
  ...[
    '--index-url',
    '-i',
    '--extra-index-url',
    '--find-links',
    '-f',
    '--trusted-host',
    '--no-binary',
    '--only-binary',
  ],
  ...[
    '--config-settings',
    '-C',
    '--global-option',
    '--constraint',
    '-c',
    '--upgrade-strategy',
    '--timeout',
    '--retries',
  ],
]);

/** Joins `numpy >= 1.2, < 2` and `name @ URL`; an environment marker runs to the end. */
function splitRequirements(plain: string): string[] {
  const [, head = '', marker = ''] = /^(.*?)(;\s*[("'a-z].*)?$/.exec(plain) ?? [];
  const requirements: string[] = [];
  for (const word of words(head)) {
    const last = requirements.at(-1);
    if (last !== undefined && (word === '@' || last.endsWith(' @'))) {
      requirements.splice(-1, 1, `${last} ${word}`);
    } else if (last !== undefined && (/^[<>=!~,[(\])]/.test(word) || /[<>=,[(]$/.test(last))) {
      requirements.splice(-1, 1, last + word);
    } else requirements.push(word);
  }
  if (marker) requirements.push(`${requirements.pop() ?? ''} ${marker}`);
  return requirements;
}

const NAMED =
  /^[a-z0-9]([\w.-]*[a-z0-9])?(\[[\w.,-]*\])?(\(?([<>=!~]=|[<>]|===)[\w.*+!-]+(,([<>=!~]=|[<>])[\w.*+!-]+)*\)?| @ \S+)?( ;.*)?$/i;
const LOCATED = /^([a-z][a-z+]*:\/\/|git\+|\/|~\/|\.\.?\/)\S*$/i;

/** The request, or the reason why the name is none. */
export function parsePipRequest(name: string): PipRequest | string {
  const [options, plain]: [string[], string[]] = [[], []];
  let editable = false;
  const rest = words(name);
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (!word.startsWith('-')) plain.push(word);
    else if (word === '-e' || word === '--editable') editable = true;
    else if (
      SWITCHES.has(word) ||
      (word.includes('=') && WITH_VALUE.has(word.split('=')[0] ?? ''))
    ) {
      options.push(word);
    } else if (!WITH_VALUE.has(word)) {
      return `has the option '${word}', which a recipe may not give to pip`;
    } else if (rest[0] === undefined) return `has no value for '${word}'`;
    else options.push(word, ...rest.splice(0, 1));
  }
  const requirements = splitRequirements(plain.join(' '));
  if (requirements.length === 0) return 'names no package';
  const valid = requirements.every(
    (requirement) => NAMED.test(requirement) || LOCATED.test(requirement),
  );
  return valid ? { requirements, options, editable } : 'is not a pip requirement';
}

export const pipName = text.superRefine((name, context) => {
  const request = parsePipRequest(name);
  if (typeof request === 'string') context.addIssue({ code: 'custom', message: request });
});
