import path from 'node:path';
import { isError, type FileFinding } from '../../../base/finding.js';
import { maskSecrets } from '../../../base/secrets.js';
import type { Host } from '../../../host/process.js';
import { withScratch } from '../../../host/scratch.js';
import { takeSurvey, type Subject } from '../lint/index.js';
import { Git } from '../../../vcs/git/git.js';
import { builtInAnalyzers } from './analyzers.js';
import type { Annotation, Criterion, Recommendation } from './api.js';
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
  findings: FileFinding[];
  effects: Effect[];
}

function findingOf(annotation: Annotation, analyzer: string): FileFinding {
  const { rule = analyzer, severity = 'warning', file, line, message } = annotation;
  return { rule, severity, file, line, message: maskSecrets(message) };
}

/** The worst recommendation counts. An error disapproves, and a warning is neutral. */
function overall(criteria: readonly Criterion[], findings: readonly FileFinding[]): Recommendation {
  const given = criteria.map(({ recommendation }) => recommendation);
  if (given.includes('disapprove') || findings.some(isError)) return 'disapprove';
  if (given.includes('neutral') || findings.length > 0) return 'neutral';
  return 'approve';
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
    const criteria: Review['criteria'] = [];
    const findings: FileFinding[] = [];
    for (const analyzer of analyzers) {
      const analysis = await analyzer.analyze(change);
      for (const criterion of analysis.criteria ?? []) {
        criteria.push({ analyzer: analyzer.name, ...criterion });
      }
      for (const annotation of analysis.annotations ?? []) {
        findings.push(findingOf(annotation, analyzer.name));
      }
    }
    return {
      recommendation: overall(criteria, findings),
      criteria,
      findings,
      effects: effectsOf(sides.base, sides.head, change),
    };
  });
}
