import { TueError } from '../../base/error.js';
import { lines } from '../../base/text.js';
import { lastWords, type Outcome } from '../../host/process.js';
import type { Constraints } from './constraints.js';
import { projectOf, requirementsIn } from './inventory.js';
import type { Rejection } from '../rejection.js';
import { ALLOW_BREAKING_FLAG, describeRequirements } from '../requirements.js';

export function isConflict({ stderr }: Outcome): boolean {
  return stderr.includes('ResolutionImpossible');
}

function projectsOf(name: string): string[] {
  return requirementsIn(name).map(projectOf);
}

/** The lines in which pip says who needs what. */
function causesIn({ stdout }: Outcome): string[] {
  const [, causes = ''] = /^The conflict is caused by:\n((?: .*\n)+)/m.exec(stdout) ?? [];
  return lines(causes).map((line) => line.trim());
}

function conflictRejections(
  outcome: Outcome,
  names: readonly string[],
  { holders }: Constraints,
): Rejection[] {
  const causes = causesIn(outcome);
  const heading = /^ERROR: Cannot install (.*) because/m.exec(outcome.stderr)?.[1] ?? '';
  const words = [heading, ...causes]
    .join(' ')
    .replace(/The user requested|\(constraint\)|depends on/g, '');
  const involved = new Set((words.match(/[a-z][\w.-]*/gi) ?? []).map(projectOf));
  const sides = [...holders].flatMap(([project, held]) => (involved.has(project) ? held : []));
  const why =
    describeRequirements(sides) || 'an installed package needs another version of something';
  const culprits = names.filter(
    (name) => names.length === 1 || projectsOf(name).some((one) => involved.has(one)),
  );
  return culprits.map((name) => ({
    name,
    error: new TueError(
      'package',
      `pip cannot install '${name}' without breaking a requirement: ${why}`,
      {
        output: causes.join('\n') || lastWords(outcome, 4),
        hint: `pip has changed nothing. Make the ranges agree, or add ${ALLOW_BREAKING_FLAG} to let pip go ahead.`,
      },
    ),
  }));
}

function unknownRejections(outcome: Outcome, names: readonly string[]): Rejection[] {
  const unknown = /No matching distribution found for (\S+)/.exec(outcome.stderr)?.[1];
  const named = names.filter((name) => projectsOf(name).includes(projectOf(unknown ?? '')));
  // Of several ranges for one project, only trying them tells which cannot be met.
  if (named.length !== 1) return [];
  const isUnreachable = /Retrying \(Retry|Could not fetch URL/.test(
    outcome.stdout + outcome.stderr,
  );
  return named.map((name) => ({
    name,
    error: isUnreachable
      ? new TueError(
          'package',
          `pip cannot reach a package index, so it cannot look for '${name}'`,
          {
            output: lastWords(outcome, 4),
            hint: 'Check the network, the proxy and the address of the index.',
          },
        )
      : new TueError('package', `pip finds no '${name}'`, {
          output: lastWords(outcome, 4),
          hint: 'Check the name and the version range, and that the package index can be reached.',
        }),
  }));
}

/** The entries that a failed pip command turns down. Empty where pip's output names none. */
export function rejectionsIn(
  outcome: Outcome,
  names: readonly string[],
  constraints: Constraints,
): Rejection[] {
  if (isConflict(outcome)) return conflictRejections(outcome, names, constraints);
  if (!outcome.stderr.includes('externally-managed-environment'))
    return unknownRejections(outcome, names);
  const error = new TueError(
    'package',
    "pip refuses to install beside the system's Python packages (externally-managed-environment)",
    {
      hint: "Give the environment a virtual environment with 'tue-env init-venv', then run the command again.",
    },
  );
  return names.map((name) => ({ name, error }));
}
