// Reads the untranslated output of a failed apt-get.
import { capturesOf } from '../../base/captures.js';
import { TueError } from '../../base/error.js';
import { lines } from '../../base/text.js';
import { lastWords, type Outcome } from '../../host/process.js';
import type { Rejection } from '../rejection.js';
import { identityOf, splitPackage } from './installed.js';
import { describeUnread, type UnreadArchive } from './unread.js';

const UNMET_DEPENDENCIES = /^The following packages have unmet dependencies:\n( .*\n)+/m;
const DPKG_FAILURE = /^dpkg: error processing package (\S+) .*\n(.*)/gm;

function bothOutputs({ stdout, stderr }: Outcome): string {
  return `${stdout}\n${stderr}`;
}

/** Whether apt stopped because of `--no-remove`. */
export function refusedToRemove({ stderr }: Outcome): boolean {
  return stderr.includes('Packages need to be removed but remove is disabled');
}

export function suggestsStaleLists(outcome: Outcome): boolean {
  return /Failed to fetch|Unable to fetch|unmet dependencies/.test(bothOutputs(outcome));
}

function providersIn(output: string, name: string): string[] {
  const [, afterHeading = ''] = output.split(`Package ${name} is a virtual package provided by:\n`);
  const indentedLines = /^( .*\n)*/.exec(afterHeading)?.[0] ?? '';
  return capturesOf(/^ +(\S+)/gm, indentedLines);
}

/** An archive that apt could not read may have the missing package. If there is such an archive, the error names it. */
export function unlessUnread(
  error: TueError,
  request: string,
  unread: readonly UnreadArchive[],
): TueError {
  if (unread.length === 0) return error;
  const reasons = unread.map(describeUnread).join('; ');
  const fixes = new Set(unread.map(({ fix }) => fix));
  return new TueError('package', `cannot look for '${request}': ${reasons}`, {
    output: unread.map(({ output }) => output).join('\n'),
    hint: [...fixes].join(' '),
  });
}

function virtualPackageError(request: string, providers: readonly string[]): TueError {
  const message = `'${request}' is a virtual package, provided by: ${providers.join(', ')}`;
  const hint = 'Name one of them in the recipe, or install one first.';
  return new TueError('package', message, { hint });
}

function complaintAbout(
  request: string,
  output: string,
  unread: readonly UnreadArchive[],
): TueError | undefined {
  const identity = identityOf(request);
  const outputLines = lines(output);
  const says = (text: string): boolean => outputLines.includes(`E: ${text}`);
  const notFound = (message: string, hint?: string): TueError =>
    unlessUnread(new TueError('package', message, { hint }), request, unread);

  if (says(`Unable to locate package ${identity}`) || says(`Unable to locate package ${request}`)) {
    const hint = 'Check the name, and that the recipe depends on the target that adds its archive.';
    return notFound(`apt has no package '${request}'`, hint);
  }
  if (says(`Package '${identity}' has no installation candidate`)) {
    const providers = providersIn(output, identity);
    if (providers.length > 0) return virtualPackageError(request, providers);
    return notFound(`apt knows the name '${request}', but no archive of this machine offers it`);
  }
  const lacksVersion = outputLines
    .filter((line) => /^E: (Version|Release) '/.test(line))
    .some((line) => line.endsWith(` for '${identity}' was not found`));
  if (lacksVersion) return notFound(`apt has no '${request}': no archive offers that version`);
  return undefined;
}

/** The requests that apt-get rejects by name. */
export function rejectionsIn(
  outcome: Outcome,
  requests: readonly string[],
  unread: readonly UnreadArchive[] = [],
): Rejection[] {
  const output = bothOutputs(outcome);
  const mentioned = new Set(output.split(/[\s':=/]+/));
  const rejections: Rejection[] = [];
  for (const request of requests) {
    if (!mentioned.has(splitPackage(request).name)) continue;
    const error = complaintAbout(request, output, unread);
    if (error) rejections.push({ name: request, error });
  }
  return rejections;
}

/** The packages whose own scripts or files made dpkg fail. */
export function failedPackagesIn(outcome: Outcome): string[] {
  const failed: string[] = [];
  for (const [, name = '', reason = ''] of bothOutputs(outcome).matchAll(DPKG_FAILURE)) {
    if (!reason.includes('dependency problems')) failed.push(name);
  }
  return failed;
}

export function halfConfiguredError(names: readonly string[], output?: string): TueError {
  const message = `apt fails on ${names.join(', ')}, which an earlier run left half configured`;
  const removal = `sudo apt-get remove ${names.join(' ')}`;
  const hint = `Mend the cause and run 'sudo dpkg --configure --pending', or run '${removal}'.`;
  return new TueError('package', message, { output, hint });
}

/** The error for a failure in which apt rejects no request by name. */
export function installFailure(outcome: Outcome, unread: readonly UnreadArchive[]): TueError {
  const unmet = UNMET_DEPENDENCIES.exec(outcome.stdout)?.[0] ?? '';
  const output = unmet + lastWords(outcome);
  if (outcome.stderr.includes('--fix-broken install')) {
    const message = 'apt refuses to work: installed packages have unmet dependencies';
    const hint =
      "See what 'sudo apt-get --fix-broken install' proposes, then run the command again.";
    return new TueError('package', message, { output, hint });
  }
  const [failed] = failedPackagesIn(outcome);
  if (failed !== undefined) {
    const dpkgOutput = lastWords({ ...outcome, stderr: bothOutputs(outcome) });
    return new TueError('package', `dpkg could not set up ${failed}`, { output: dpkgOutput });
  }
  if (unread.length === 0) return new TueError('package', 'apt-get install failed', { output });
  const reasons = unread.map(describeUnread).join('; ');
  const hint = unread.map(({ fix }) => fix).join(' ');
  return new TueError('package', `apt-get install failed, and ${reasons}`, { output, hint });
}
