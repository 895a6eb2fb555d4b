import { isError, type FileFinding } from '../../../base/finding.js';
import { plural, someOf } from '../../../base/text.js';
import type { Host } from '../../../host/process.js';
import { chooseRules, lint, type LintResult, type Rule, type Survey } from '../lint/index.js';
import type { Analysis, Analyzer, Change, ChangedFile, Criterion } from './api.js';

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

/** Whether a rule starts a program or opens a connection. */
function isCostly({ name, online }: Rule): boolean {
  return Boolean(online) || name === 'shellcheck' || name === 'script-syntax';
}

async function lintSide(
  survey: Survey,
  rules: readonly Rule[],
  change: Change,
  host: Host,
): Promise<LintResult[]> {
  const cheapRules = rules.filter((rule) => !isCostly(rule));
  const everywhere = await lint(survey, cheapRules, host);
  const whereTouched = await lint(narrowed(survey, change), rules.filter(isCostly), host);
  return [...everywhere, ...whereTouched];
}

function isOnChangedLine({ file, line }: FileFinding, { files }: Change): boolean {
  return files.some(
    ({ path, lines }) => path === file && lines.some(({ number }) => number === line),
  );
}

function verdictOn(findings: readonly FileFinding[], online: boolean): Criterion {
  const errors = findings.filter(isError).length;
  if (errors > 0) {
    const rationale = `${plural(errors, 'error')} would break an install`;
    return { recommendation: 'disapprove', rationale };
  }
  if (findings.length > 0) {
    const rationale = `the change has ${plural(findings.length, 'warning')}`;
    return { recommendation: 'neutral', rationale };
  }
  const rationale = `the change breaks no rule${online ? ', and its URLs and refs exist' : ''}`;
  return { recommendation: 'approve', rationale };
}

/** A change answers for the findings on its lines, and for the findings that it causes elsewhere. */
async function lintChange(
  { base, head }: Sides,
  change: Change,
  online: boolean,
  host: Host,
): Promise<Analysis> {
  // The base's settings count, so that a change cannot switch off the rule that it breaks.
  const rules = chooseRules(base.settings.lint?.disable ?? [], online);
  const offlineRules = rules.filter((rule) => !rule.online);
  const before = await lintSide(base, offlineRules, change, host);
  const after = await lintSide(head, rules, change, host);

  const newPaths = new Map(change.files.map(({ path, oldPath }) => [oldPath, path]));
  const keyOf = ({ finding, fault }: LintResult, file = finding.file): string =>
    [finding.rule, file, fault].join('\0');
  const oldKeys = new Set(before.map((result) => keyOf(result, newPaths.get(result.finding.file))));
  const annotations = after
    .filter((result) => isOnChangedLine(result.finding, change) || !oldKeys.has(keyOf(result)))
    .map(({ finding }) => finding);
  return { annotations, criteria: [verdictOn(annotations, online)] };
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
      () =>
        sides.base.targets.map(({ name }) => name).filter((name) => !sides.head.catalog.has(name)),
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
