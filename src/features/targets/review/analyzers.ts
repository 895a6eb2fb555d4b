import { plural, someOf } from '../../../base/text.js';
import type { Host } from '../../../host/process.js';
import { chooseRules, lint, type Finding, type Survey } from '../lint/index.js';
import type { Analysis, Analyzer, Change, ChangedFile } from './api.js';

export interface Sides {
  base: Survey;
  head: Survey;
}

/** The survey with only the targets that a change touches, for the rules that cost a process or a connection. */
function narrowed(survey: Survey, { files }: Change): Survey {
  const touched = new Set(
    files.flatMap(({ path, oldPath = path }) => [path, oldPath]).map((file) => file.split('/')[0]),
  );
  return {
    ...survey,
    targets: survey.targets.filter(({ name }) => touched.has(name)),
    branches: survey.branches.filter(({ target }) => touched.has(target.name)),
  };
}

/** The findings that the change answers for: those on its lines, and those that it causes elsewhere. */
async function lintChange(
  { base, head }: Sides,
  change: Change,
  online: boolean,
  host: Host,
): Promise<Analysis> {
  // The base's settings, so that a change cannot switch off the rule that it breaks.
  const rules = chooseRules(base.settings.lint?.disable ?? [], online);
  const isCostly = ({ name, online: remote }: (typeof rules)[number]): boolean =>
    Boolean(remote) || name === 'shellcheck' || name === 'script-syntax';
  const findingsIn = async (survey: Survey, remote: boolean): Promise<Finding[]> => [
    ...(await lint(
      survey,
      rules.filter((rule) => !isCostly(rule)),
      host,
    )),
    ...(await lint(
      narrowed(survey, change),
      rules.filter((rule) => isCostly(rule) && (remote || !rule.online)),
      host,
    )),
  ];
  const renamed = new Map(change.files.map(({ path, oldPath }) => [oldPath, path]));
  const keyOf = ({ rule, message }: Finding, file: string): string =>
    [rule, file, message.replace(/\. Did you mean.*/, '')].join('\0');
  const old = new Set(
    (await findingsIn(base, false)).map((finding) =>
      keyOf(finding, renamed.get(finding.file) ?? finding.file),
    ),
  );
  const isChanged = ({ file, line }: Finding): boolean =>
    change.files.some(
      ({ path, lines }) => path === file && lines.some(({ number }) => number === line),
    );
  const annotations = (await findingsIn(head, true)).filter(
    (finding) => isChanged(finding) || !old.has(keyOf(finding, finding.file)),
  );
  const errors = annotations.filter(({ severity }) => severity === 'error').length;
  if (errors > 0)
    return {
      annotations,
      criteria: [
        {
          recommendation: 'disapprove',
          rationale: `${plural(errors, 'error')} would break an install`,
        },
      ],
    };
  if (annotations.length > 0)
    return {
      annotations,
      criteria: [
        {
          recommendation: 'neutral',
          rationale: `the change has ${plural(annotations.length, 'warning')}`,
        },
      ],
    };
  return {
    criteria: [
      {
        recommendation: 'approve',
        rationale: `the change breaks no rule${online ? ', and its URLs and refs exist' : ''}`,
      },
    ],
  };
}

/** For what is not wrong, and that a person should see all the same. */
function attention(
  name: string,
  find: (change: Change) => string[],
  rationale: (found: string) => string,
): Analyzer {
  return {
    name,
    analyze(change): Analysis {
      const found = find(change);
      return {
        criteria:
          found.length > 0
            ? [{ recommendation: 'neutral', rationale: rationale(someOf(found)) }]
            : [],
      };
    },
  };
}

function filesWhere(test: (file: ChangedFile) => boolean): (change: Change) => string[] {
  return ({ files }) =>
    files.filter((file) => file.status !== 'deleted' && test(file)).map(({ path }) => path);
}

export function builtInAnalyzers(sides: Sides, online: boolean, host: Host): Analyzer[] {
  const has =
    (pattern: RegExp): ((file: ChangedFile) => boolean) =>
    ({ lines }) =>
      lines.some(({ text }) => pattern.test(text));
  const isRecipe = ({ path }: ChangedFile): boolean => path.endsWith('/install.yaml');
  return [
    { name: 'lint', analyze: (change) => lintChange(sides, change, online, host) },
    attention(
      'removals',
      () => sides.base.targets.flatMap(({ name }) => (sides.head.catalog.has(name) ? [] : [name])),
      (names) =>
        `removes ${names}; machines and package.xml files that name these need a change too`,
    ),
    attention(
      'scripts',
      filesWhere(
        ({ path, status, lines }) =>
          /\/(setup|[^/]*\.(ba)?sh)$|^\.profiles\/.*\.yaml$/.test(path) &&
          (status !== 'renamed' || lines.length > 0),
      ),
      (files) => `${files} will run with each user's rights; read these`,
    ),
    attention(
      'trust',
      filesWhere(
        (file) =>
          isRecipe(file) &&
          has(/(key-url|key-fingerprint|repo-url):|ppa:|type: *(ppa|dpkg)|index-url/)(file),
      ),
      (files) => `${files} change whose packages are trusted`,
    ),
    attention(
      'exceptions',
      filesWhere((file) => file.path === '.tue.yaml' || has(/#\s*tue-lint/)(file)),
      (files) => `${files} change the repository's settings, or switch rules off`,
    ),
  ];
}
