import path from 'node:path';
import { failureOrRethrow, TueError } from '../../../base/error.js';
import type { FileFinding } from '../../../base/finding.js';
import { LIMITS } from '../../../base/limits.js';
import { maskSecrets } from '../../../base/secrets.js';
import { didYouMean } from '../../../base/suggest.js';
import { lines } from '../../../base/text.js';
import { readText } from '../../../host/files.js';
import type { Host } from '../../../host/process.js';
import type { Hit, Rule } from './rule.js';
import { RULES } from './rules/index.js';
import type { Survey } from './survey.js';

export function chooseRules(switchedOff: readonly string[], online: boolean): Rule[] {
  return RULES.filter((rule) => !switchedOff.includes(rule.name) && (online || !rule.online));
}

/** `file` is where the names stand; without it, they come from the command line. */
export function checkRuleNames(disabled: readonly string[], file?: string): readonly string[] {
  const names = RULES.map(({ name }) => name);
  const unknown = disabled.find((name) => !names.includes(name));
  if (unknown === undefined) return disabled;
  const message = `there is no lint rule '${unknown}'`;
  const hint = didYouMean(unknown, names) ?? `There are: ${names.join(', ')}.`;
  if (!file) throw new TueError('usage', message, { hint });
  const line = lines(readText(file) ?? '').findIndex((text) => text.includes(unknown)) + 1;
  throw new TueError('recipe', message, { origin: { file, line: line || undefined }, hint });
}

function rulesDisabledBy(line: string): string[] {
  return /#\s*tue-lint:?\s+disable[= ]([\w, -]+)/.exec(line)?.[1]?.split(/[, ]+/) ?? [];
}

/** A comment switches a rule off for its own line. A comment that stands alone also covers the next line. */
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
  const own = texts.get(file)?.[line - 1] ?? '';
  const above = texts.get(file)?.[line - 2] ?? '';
  if (rulesDisabledBy(own).includes(rule)) return true;
  return /^\s*#/.test(above) && rulesDisabledBy(above).includes(rule);
}

export interface LintResult {
  finding: FileFinding;
  /** The message without its suggestion. A suggestion changes when other targets come and go. */
  fault: string;
}

function resultOf(rule: Rule, hit: Hit, dir: string): LintResult {
  const { file, line = 1, column } = hit.origin;
  const message = hit.suggestion ? `${hit.message}. ${hit.suggestion}` : hit.message;
  const finding = {
    rule: rule.name,
    severity: rule.severity,
    file: path.relative(dir, file),
    line,
    column,
    message: maskSecrets(message),
    fix: hit.fix,
  };
  return { finding, fault: maskSecrets(hit.message) };
}

function byPlace({ finding: one }: LintResult, { finding: other }: LintResult): number {
  if (one.file === other.file) return one.line - other.line;
  return one.file < other.file ? -1 : 1;
}

export async function lint(
  survey: Survey,
  rules: readonly Rule[],
  host: Host,
): Promise<LintResult[]> {
  const texts = new Map<string, string[]>();
  const results = new Map<string, LintResult>();
  for (const rule of rules) {
    for (const hit of await rule.check(survey, host)) {
      if (isSwitchedOff(rule.name, hit, texts)) continue;
      const result = resultOf(rule, hit, survey.dir);
      results.set(JSON.stringify(result.finding), result);
    }
  }
  return [...results.values()].sort(byPlace);
}
