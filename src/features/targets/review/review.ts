import path from 'node:path';
import { maskSecrets } from '../../../base/secrets.js';
import type { Host } from '../../../host/process.js';
import { withScratch } from '../../../host/scratch.js';
import { takeSurvey, type Finding, type Subject } from '../lint/index.js';
import { Git } from '../../../vcs/git/git.js';
import { builtInAnalyzers } from './analyzers.js';
import type { Criterion, Recommendation } from './api.js';
import { readChange } from './change.js';
import { effectsOf, type Effect } from './effect.js';
import { loadPlugin } from './plugins.js';

export interface ReviewRequest extends Subject {
  base: string;
  head?: string;
  plugins: readonly string[];
  online: boolean;
}

export interface Review {
  recommendation: Recommendation;
  criteria: (Criterion & { analyzer: string })[];
  findings: Finding[];
  effects: Effect[];
}

export function review(request: ReviewRequest, host: Host): Promise<Review> {
  const { dir, base, head, plugins, online } = request;
  return withScratch(async (scratch) => {
    const git = new Git(host, dir);
    const change = await readChange(git, base, head, scratch);
    const sides = {
      base: takeSurvey(change.baseDir, request),
      head: takeSurvey(change.headDir, request),
    };
    const trust = {
      root: await git.text(['rev-parse', '--show-toplevel']),
      baseRoot: path.join(scratch, 'base'),
    };
    const analyzers = [
      ...builtInAnalyzers(sides, online, host),
      ...(await Promise.all(plugins.map((name) => loadPlugin(name, trust)))),
    ];
    const [criteria, findings]: [Review['criteria'], Finding[]] = [[], []];
    for (const analyzer of analyzers) {
      const analysis = await analyzer.analyze(change);
      criteria.push(
        ...(analysis.criteria ?? []).map((criterion) => ({
          analyzer: analyzer.name,
          ...criterion,
        })),
      );
      for (const {
        rule = analyzer.name,
        severity = 'warning',
        file,
        line,
        message,
      } of analysis.annotations ?? []) {
        findings.push({ rule, severity, file, line, message: maskSecrets(message) });
      }
    }
    const given = [
      ...criteria.map(({ recommendation }) => recommendation),
      ...findings.map(({ severity }) => (severity === 'error' ? 'disapprove' : 'neutral')),
    ];
    const recommendation =
      (['disapprove', 'neutral'] as const).find((one) => given.includes(one)) ?? 'approve';
    return {
      recommendation,
      criteria,
      findings,
      effects: effectsOf(sides.base, sides.head, change),
    };
  });
}
