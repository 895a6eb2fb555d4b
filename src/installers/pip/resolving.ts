// Lets pip or uv choose the versions of a group's requirements and of their dependencies.
import type { Outcome } from '../../host/process.js';
import type { Rejection } from '../rejection.js';
import { ALLOW_BREAKING_FLAG } from '../requirements.js';
import type { RunContext } from '../run-context.js';
import { interpreterOf, pipInstall, wheelFolderOf } from './command.js';
import { installFailure, isConflict, rejectionsIn } from './complaints.js';
import { constraintsFor, NO_CONSTRAINTS, type Constraints } from './constraints.js';
import { unsatisfied } from './status.js';
import { installWithUv } from './uv.js';

/** The requirements of entries that have the same options. They share one pip command. */
export interface Group {
  options: string[];
  editable: string[];
  plain: string[];
}

/** These would make pip replace the installed packages that we name only to keep them working. */
const REPLACING_OPTIONS = [
  '--upgrade',
  '-U',
  '--ignore-installed',
  '-I',
  '--force-reinstall',
  '--no-deps',
];

/**
 * First keeps to what every installed package needs. If that conflicts, it names those packages
 * too, so that pip may move them to versions that fit.
 */
async function installWithin(
  constraints: Constraints,
  { options, editable, plain }: Group,
  context: RunContext,
): Promise<Outcome> {
  const { ofTargets, ofPackages, packages } = constraints;
  const args = [...options, ...editable.map((one) => `--editable=${one}`), '--', ...plain];
  // The constraints prevent conflicts. pip's own search for conflicts would read every package again, and only warn.
  const flags = constraints === NO_CONSTRAINTS ? [] : ['--no-warn-conflicts'];
  const outcome = await pipInstall(context, [...flags, ...args], [...ofTargets, ...ofPackages]);
  const replaces = options.some((option) => REPLACING_OPTIONS.includes(option));
  if (!isConflict(outcome) || ofPackages.length === 0 || replaces) return outcome;
  return pipInstall(context, [...args, ...packages], ofTargets);
}

/** uv takes only plain requirements for a venv. Returns whether it has installed them. */
async function tryUv(
  group: Group,
  constraints: Constraints,
  context: RunContext,
): Promise<boolean> {
  const { host, python } = context;
  if (!python || group.editable.length > 0 || group.options.length > 0) return false;
  if (wheelFolderOf(context)) return false;
  const kept = [...constraints.ofTargets, ...constraints.ofPackages];
  return installWithUv(host, python, group.plain, kept);
}

async function installWithPip(
  names: string[],
  group: Group,
  constraints: Constraints,
  context: RunContext,
): Promise<Rejection[]> {
  let outcome = await installWithin(constraints, group, context);
  if (isConflict(outcome) && context.requirements.mayBreak) {
    const allowance = `It goes ahead, as ${ALLOW_BREAKING_FLAG} allows.`;
    for (const { error } of rejectionsIn(outcome, names, constraints)) {
      context.host.reporter.warn(`${error.message}. ${allowance}`);
    }
    outcome = await installWithin(NO_CONSTRAINTS, group, context);
  }
  if (outcome.status === 0) return [];
  const rejections = rejectionsIn(outcome, names, constraints);
  if (rejections.length === 0) throw installFailure(outcome);
  return rejections;
}

/** pip keeps an installed package if a new commit has the same version number. Force those. */
async function replaceStaleCode({ options, plain }: Group, context: RunContext): Promise<void> {
  const fromGit = plain.filter((requirement) => requirement.includes('git+'));
  if (fromGit.length === 0) return;
  const { lacking } = await unsatisfied(context.host, interpreterOf(context), fromGit);
  if (lacking.size === 0) return;
  const args = [...options, '--force-reinstall', '--no-deps', '--', ...lacking];
  const outcome = await pipInstall(context, args);
  if (outcome.status !== 0) throw installFailure(outcome);
}

/** Waits for the wheels that were downloaded ahead. A group with options may have an index of its own, and gets none. */
async function downloadsFor(
  { options, plain }: Group,
  { pipAhead }: RunContext,
): Promise<string[]> {
  return pipAhead && options.length === 0 ? pipAhead.foldersFor(plain) : [];
}

/** `names` are the group's entries. `pins` are further constraints. */
export async function installResolving(
  names: string[],
  group: Group,
  context: RunContext,
  pins: readonly string[] = [],
): Promise<Rejection[]> {
  const asked = [...group.editable, ...group.plain];
  const usual = await constraintsFor(asked, context);
  const constraints = { ...usual, ofTargets: [...usual.ofTargets, ...pins] };
  const folders = await downloadsFor(group, context);
  if (!(await tryUv(group, constraints, context))) {
    const options = [...group.options, ...folders.map((dir) => `--find-links=${dir}`)];
    const rejections = await installWithPip(names, { ...group, options }, constraints, context);
    if (rejections.length > 0) return rejections;
  }
  await replaceStaleCode(group, context);
  return [];
}
