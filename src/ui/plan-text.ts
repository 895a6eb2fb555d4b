import { maskSecrets } from '../base/secrets.js';
import { plural, sortedUnique } from '../base/text.js';
import { shortPath } from '../host/paths.js';
import { kindNamed } from '../installers/kinds.js';
import { stepsOf, type Stage } from '../resolver/plan.js';
import { keyOf, type InstallStep } from '../resolver/step.js';
import { distinct } from '../run/apply/batch.js';
import type { RunResult } from '../run/request.js';
import { repositoriesOf } from './plan-json.js';
import { paint, printable } from './style.js';
import { wrap } from './table.js';

const MARGIN = 4;

function describe(step: InstallStep, { environment, plan }: RunResult): string {
  const name = shortPath(step.name, environment.dir);
  if (step.kind === 'link') return `${name} -> ${shortPath(step.destination, environment.dir)}`;
  if (step.kind === 'apt-key-source') return `${name}, for ${step.source['repo-url']}`;
  if (step.kind !== 'checkout') return name;
  const version = repositoriesOf(plan).find(({ path }) => path === step.name)?.version;
  return `${name} from ${step.repository.url}${version ? ` at ${version}` : ''}`;
}

/** A run of checkouts and links reads as two lists; only their order towards other steps tells the reader anything. */
function readable(stages: readonly Stage[]): Stage[] {
  const merged: Stage[] = [];
  const isSource = ({ kind }: Stage): boolean => kind === 'checkout' || kind === 'link';
  for (const stage of stages) {
    const same =
      isSource(stage) &&
      merged
        .slice(merged.findLastIndex((other) => !isSource(other)) + 1)
        .find(({ kind }) => kind === stage.kind);
    if (same && same.kind !== 'script' && stage.kind !== 'script') same.steps.push(...stage.steps);
    else merged.push(stage.kind === 'script' ? stage : { ...stage, steps: [...stage.steps] });
  }
  return merged;
}

function stageLines(stage: Stage, seen: Set<string>, result: RunResult): string[] {
  if (stage.kind === 'script') {
    return stage.steps.map(({ visit }) => `  Run the script of ${paint('bold', visit.target)}`);
  }
  const steps = distinct(stage.steps).filter((step) => !seen.has(keyOf(step)));
  for (const step of steps) seen.add(keyOf(step));
  const todo = steps.filter((step) => result.pending?.has(keyOf(step)) ?? true);
  if (todo.length === 0) return [];
  const { label, installer } = kindNamed(stage.kind);
  const there =
    steps.length > todo.length
      ? paint('dim', ` (${steps.length - todo.length} more already there)`)
      : '';
  const names = todo.map((step) => printable(maskSecrets(describe(step, result))));
  const asWords = installer.isPackageManager && names.every((name) => !name.includes(' '));
  return [
    `  ${label.verb} ${paint('bold', plural(todo.length, label.singular, label.plural))}${there}`,
    ...(asWords ? wrap(names.sort(), MARGIN) : names.map((name) => ' '.repeat(MARGIN) + name)),
  ];
}

export function planText(result: RunResult): string[] {
  const { plan, platform, environment } = result;
  const seen = new Set<string>();
  const stages = readable(plan.stages).flatMap((stage) => stageLines(stage, seen, result));
  if (result.dropped.length > 0) {
    stages.push(`  Remove ${paint('bold', plural(result.dropped.length, 'installed target'))}`);
    stages.push(...wrap(result.dropped.map(printable), MARGIN));
  }
  const scripts = sortedUnique(
    stepsOf(plan, 'script').map(({ visit }) => `${visit.target}/install.bash`),
  );
  const where = [platform.os, platform.rosDistro && `ROS ${platform.rosDistro}`]
    .filter(Boolean)
    .join(', ');
  const targets = sortedUnique(plan.edges.keys());
  return [
    paint('bold', `Plan for the environment '${environment.name}' (${where})`),
    `  Visit ${paint('bold', plural(targets.length, 'target'))}`,
    ...wrap(targets.map(printable), MARGIN),
    ...(stages.length > 0 ? stages : ['  All that they ask for is there already.']),
    ...(scripts.length > 0
      ? [
          '',
          `The plan cannot see into ${plural(scripts.length, 'script')}, which may install more:`,
          ...wrap(scripts, 2),
        ]
      : []),
    '',
    'This was a dry run: nothing has changed.',
  ];
}
