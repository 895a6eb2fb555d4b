import path from 'node:path';
import { isScalar } from 'yaml';
import type { ErrorContext, TueError } from '../../../../base/error.js';
import type { TextFix } from '../../../../base/finding.js';
import { didYouMean } from '../../../../base/suggest.js';
import { listProfiles } from '../../../build/index.js';
import { isInside } from '../../../../host/paths.js';
import { OS_CODENAMES, ROS_DISTROS } from '../../../../ros/distros.js';
import { repeatedKeys } from '../../../../schema/repeated-keys.js';
import type { YamlFile } from '../../../../schema/yaml-file.js';
import type { Hit, Rule } from '../rule.js';
import type { SurveyedTarget } from '../survey.js';

/** Only a slip of case or of dashes is mended: any other guess could change what is installed. */
function fixOf({ misspelt, meant }: ErrorContext): TextFix | undefined {
  if (misspelt === undefined) return undefined;
  const isSlip = misspelt.toLowerCase().replaceAll('_', '-') === meant;
  return isSlip ? { old: misspelt, text: meant } : undefined;
}

function hitOf({ message, context }: TueError, file: string): Hit {
  const { origin = { file }, hint, meant } = context;
  if (meant !== undefined) return { origin, message, suggestion: hint, fix: fixOf(context) };
  return { origin, message: hint ? `${message}. ${hint}` : message };
}

function duplicatesIn(yaml: YamlFile): Hit[] {
  const repeats = repeatedKeys(yaml);
  const losingValues = new Set(
    repeats.filter(({ isHarmless }) => !isHarmless).map(({ map }) => map),
  );
  return repeats.map(({ key, map, value, origin, message }) => {
    const isBare = isScalar(value) && !value.comment && !value.anchor;
    const isOwnLine = isBare && !map.flow && yaml.at(value.range?.[1] ?? 0).line === origin.line;
    // After a forgotten dash, the repeated `type` starts the second entry, and is needed.
    return { origin, message, fix: isOwnLine && !losingValues.has(map) ? { old: key } : undefined };
  });
}

function unknownBranchesIn(
  { by, branches }: SurveyedTarget['selectors'][number],
  ownDistros: readonly string[],
): Hit[] {
  const known = ['default', ...(by === 'os' ? OS_CODENAMES : ROS_DISTROS), ...ownDistros];
  const what =
    by === 'os'
      ? "OS codename, by which a 'name' is selected"
      : "ROS distro, by which a 'source' is selected";
  const unknown = branches.filter(({ name }) => !known.includes(name));
  return unknown.map(({ name, origin }) => {
    const message = `'${name}' is no known ${what}`;
    const suggestion = didYouMean(name, known);
    const lowerCase = name.toLowerCase();
    const fix = known.includes(lowerCase) ? { old: name, text: lowerCase } : undefined;
    return { origin, message: suggestion ? message : `${message}.`, suggestion, fix };
  });
}

export const SYNTAX_RULES: readonly Rule[] = [
  {
    name: 'schema',
    severity: 'error',
    summary: 'A recipe cannot be read, in any of its branches, or is not named install.yaml',
    check: ({ targets }) =>
      targets.flatMap(({ dir, faults, files }) => [
        ...faults.map((fault) => hitOf(fault, path.join(dir, 'install.yaml'))),
        ...(files.includes('install.yaml') ? [] : files)
          .filter((name) => /^install\.ya?ml(\.txt)?$/i.test(name))
          .map((name) => ({
            origin: { file: path.join(dir, name) },
            message: 'only install.yaml is read; rename this file',
          })),
      ]),
  },
  {
    name: 'unused-key',
    severity: 'warning',
    summary: 'A key has no effect',
    check: ({ targets, settingsWarnings }) => [
      ...settingsWarnings,
      ...targets.flatMap(({ warnings }) => warnings),
    ],
  },
  {
    name: 'duplicate-key',
    severity: 'warning',
    summary: 'A key is given twice',
    check: ({ targets }) => targets.flatMap(({ yaml }) => (yaml ? duplicatesIn(yaml) : [])),
  },
  {
    name: 'unknown-distro',
    severity: 'warning',
    summary: 'A branch is for no known OS codename or ROS distro',
    check: ({ targets, settings }) =>
      targets
        .flatMap(({ selectors }) => selectors)
        .flatMap((selector) => unknownBranchesIn(selector, settings.lint?.distros ?? [])),
  },
  {
    name: 'no-default',
    severity: 'warning',
    summary: 'An entry has branches and no default, so it fails on other platforms',
    check: ({ targets }) =>
      targets.flatMap(({ selectors }) =>
        selectors
          .filter(({ branches }) => !branches.some(({ name }) => name === 'default'))
          .map(({ origin, branches }) => ({
            origin,
            message: `without a 'default' branch, this fails anywhere but on ${branches.map(({ name }) => name).join(', ')}`,
          })),
      ),
  },
  {
    name: 'profile',
    severity: 'warning',
    summary: 'A build or run profile cannot be read, or extends one that does not exist',
    check: ({ dir, catalog }) =>
      listProfiles(catalog.layers)
        .errors.map((error) => hitOf(error, path.join(dir, '.profiles')))
        .filter(({ origin }) => isInside(origin.file, dir)),
  },
];
