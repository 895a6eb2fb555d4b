// Reads the output of a failed pip command.
import { TueError } from '../../base/error.js';
import { lines } from '../../base/text.js';
import { lastWords, type Outcome } from '../../host/process.js';
import type { Rejection } from '../rejection.js';
import { ALLOW_BREAKING_FLAG, describeRequirements } from '../requirements.js';
import type { Constraints } from './constraints.js';
import { projectOf, requirementsIn } from './names.js';

export function isConflict({ stderr }: Outcome): boolean {
  return stderr.includes('ResolutionImpossible');
}

export function installFailure(outcome: Outcome): TueError {
  return new TueError('package', 'pip install failed', { output: lastWords(outcome, 20) });
}

function projectsOf(name: string): string[] {
  return requirementsIn(name).map(projectOf);
}

/** The lines in which pip says who needs what. */
function causesIn({ stdout }: Outcome): string[] {
  const [, causes = ''] = /^The conflict is caused by:\n((?: .*\n)+)/m.exec(stdout) ?? [];
  return lines(causes).map((line) => line.trim());
}

/** The projects that pip names in a conflict. The set may hold a few other words too. */
function projectsInConflict(outcome: Outcome): Set<string> {
  const heading = /^ERROR: Cannot install (.*) because/m.exec(outcome.stderr)?.[1] ?? '';
  const text = [heading, ...causesIn(outcome)].join(' ');
  const withoutPhrases = text.replace(/The user requested|\(constraint\)|depends on/g, '');
  const names = withoutPhrases.match(/[a-z][\w.-]*/gi) ?? [];
  return new Set(names.map(projectOf));
}

function conflictRejections(
  outcome: Outcome,
  names: readonly string[],
  { requirementsByProject }: Constraints,
): Rejection[] {
  const involved = projectsInConflict(outcome);
  const atStake = [...involved].flatMap((project) => requirementsByProject.get(project) ?? []);
  const why =
    describeRequirements(atStake) || 'an installed package needs another version of something';
  const output = causesIn(outcome).join('\n') || lastWords(outcome, 4);
  const hint = `pip has changed nothing. Make the ranges agree, or add ${ALLOW_BREAKING_FLAG} to let pip go ahead.`;

  const isInvolved = (name: string): boolean =>
    projectsOf(name).some((project) => involved.has(project));
  const culprits = names.length === 1 ? names : names.filter(isInvolved);
  return culprits.map((name) => {
    const message = `pip cannot install '${name}' without breaking a requirement: ${why}`;
    return { name, error: new TueError('package', message, { output, hint }) };
  });
}

function notFoundError(outcome: Outcome, name: string): TueError {
  const output = lastWords(outcome, 4);
  const isUnreachable = /Retrying \(Retry|Could not fetch URL/.test(
    outcome.stdout + outcome.stderr,
  );
  if (isUnreachable) {
    const message = `pip cannot reach a package index, so it cannot look for '${name}'`;
    const hint = 'Check the network, the proxy and the address of the index.';
    return new TueError('package', message, { output, hint });
  }
  const hint = 'Check the name and the version range, and that the package index can be reached.';
  return new TueError('package', `pip finds no '${name}'`, { output, hint });
}

function notFoundRejections(outcome: Outcome, names: readonly string[]): Rejection[] {
  const notFound = /No matching distribution found for (\S+)/.exec(outcome.stderr)?.[1] ?? '';
  const suspects = names.filter((name) => projectsOf(name).includes(projectOf(notFound)));
  // If several entries name the project, the output does not tell whose range cannot be met.
  if (suspects.length !== 1) return [];
  return suspects.map((name) => ({ name, error: notFoundError(outcome, name) }));
}

export function externallyManagedError({ stderr }: Outcome): TueError | undefined {
  if (!stderr.includes('externally-managed-environment')) return undefined;
  const message =
    "pip refuses to install beside the system's Python packages (externally-managed-environment)";
  const hint =
    "Give the environment a virtual environment with 'tue-env init-venv', then run the command again.";
  return new TueError('package', message, { hint });
}

/** The entries that a failed pip command rejects. Empty if pip's output names no entry. */
export function rejectionsIn(
  outcome: Outcome,
  names: readonly string[],
  constraints: Constraints,
): Rejection[] {
  if (isConflict(outcome)) return conflictRejections(outcome, names, constraints);
  const error = externallyManagedError(outcome);
  if (error) return names.map((name) => ({ name, error }));
  return notFoundRejections(outcome, names);
}
