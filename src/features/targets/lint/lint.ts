import path from 'node:path';
import { failureOrRethrow, TueError } from '../../../base/error.js';
import { LIMITS } from '../../../base/limits.js';
import { maskSecrets } from '../../../base/secrets.js';
import { didYouMean } from '../../../base/suggest.js';
import { lines } from '../../../base/text.js';
import { readText } from '../../../host/files.js';
import type { Host } from '../../../host/process.js';
import type { Fix, Hit, Rule } from './rule.js';
import { RULES } from './rules/index.js';
import type { Survey } from './survey.js';

export interface Finding {
  rule: string;
  severity: 'error' | 'warning';
  /** Relative to the repository. */
  file: string;
  line: number;
  column?: number;
  message: string;
  fix?: Fix;
}

/** `switchedOff` is what a repository's settings or the user say, and has been checked. */
export function chooseRules(switchedOff: readonly string[], online: boolean): Rule[] {
  return RULES.filter((rule) => !switchedOff.includes(rule.name) && (online || !rule.online));
}

/** `file` is where the names stand; without it, they come from the command line. */
export function checkRuleNames(disabled: readonly string[], file?: string): readonly string[] {
  const names = RULES.map(({ name }) => name);
  const unknown = disabled.find((name) => !names.includes(name));
  if (unknown === undefined) return disabled;
  const line =
    lines((file && readText(file)) ?? '').findIndex((text) => text.includes(unknown)) + 1;
  throw new TueError(file ? 'recipe' : 'usage', `there is no lint rule '${unknown}'`, {
    origin: file ? { file, line: line || undefined } : undefined,
    hint: didYouMean(unknown, names) ?? `There are: ${names.join(', ')}.`,
  });
}

/** By a comment on its line, or on a line of its own just above. */
function isSwitchedOff(
  rule: string,
  { origin: { file, line = 1 } }: Hit,
  texts: Map<string, string[]>,
): boolean {
  try {
    if (!texts.has(file)) texts.set(file, readText(file, LIMITS.scriptBytes)?.split('\n') ?? []);
  } catch (error) {
    failureOrRethrow(error);
  }
  const [own = '', above = ''] = [texts.get(file)?.[line - 1], texts.get(file)?.[line - 2]];
  return [own, /^\s*#/.test(above) ? above : ''].some((text) =>
    /#\s*tue-lint:?\s+disable[= ]([\w, -]+)/.exec(text)?.[1]?.split(/[, ]+/).includes(rule),
  );
}

export async function lint(survey: Survey, rules: readonly Rule[], host: Host): Promise<Finding[]> {
  const texts = new Map<string, string[]>();
  const findings = new Map<string, Finding>();
  for (const rule of rules) {
    for (const hit of await rule.check(survey, host)) {
      if (isSwitchedOff(rule.name, hit, texts)) continue;
      const { file, line = 1, column } = hit.origin;
      const finding = {
        rule: rule.name,
        severity: rule.severity,
        file: path.relative(survey.dir, file),
        line,
        column,
        message: maskSecrets(hit.message),
        fix: hit.fix,
      };
      findings.set(JSON.stringify(finding), finding);
    }
  }
  return [...findings.values()].sort((one, other) =>
    one.file === other.file ? one.line - other.line : one.file < other.file ? -1 : 1,
  );
}
