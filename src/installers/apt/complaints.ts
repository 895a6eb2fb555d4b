import { TueError } from '../../base/error.js';
import { lines } from '../../base/text.js';
import { lastWords, type Outcome } from '../../host/process.js';
import type { Rejection } from '../rejection.js';
import { splitPackage } from './installed.js';
import { describeUnread, type UnreadArchive } from './unread.js';

function providersIn(output: string, name: string): string[] {
  const [, after = ''] = output.split(`Package ${name} is a virtual package provided by:\n`);
  return [...(/^( .*\n)*/.exec(after)?.[0] ?? '').matchAll(/^ +(\S+)/gm)].map(
    ([, provider = '']) => provider,
  );
}

/** An archive that apt could not read may well have what is missing. */
export function unlessUnread(
  error: TueError,
  request: string,
  unread: readonly UnreadArchive[],
): TueError {
  if (unread.length === 0) return error;
  return new TueError(
    'package',
    `cannot look for '${request}': ${unread.map(describeUnread).join('; ')}`,
    {
      output: unread.map(({ output }) => output).join('\n'),
      hint: [...new Set(unread.map(({ fix }) => fix))].join(' '),
    },
  );
}

function complaintAbout(
  request: string,
  output: string,
  unread: readonly UnreadArchive[],
): TueError | undefined {
  const { name, architecture } = splitPackage(request);
  const spelled = architecture ? `${name}:${architecture}` : name;
  const errors = lines(output);
  const says = (text: string): boolean => errors.some((line) => line === `E: ${text}`);
  const absent = (message: string, hint?: string): TueError =>
    unlessUnread(new TueError('package', message, { hint }), request, unread);
  if (says(`Unable to locate package ${spelled}`) || says(`Unable to locate package ${request}`)) {
    const hint = 'Check the name, and that the recipe depends on the target that adds its archive.';
    return absent(`apt has no package '${request}'`, hint);
  }
  if (says(`Package '${spelled}' has no installation candidate`)) {
    const providers = providersIn(output, spelled);
    if (providers.length === 0)
      return absent(`apt knows the name '${request}', but no archive of this machine offers it`);
    return new TueError(
      'package',
      `'${request}' is a virtual package, provided by: ${providers.join(', ')}`,
      {
        hint: 'Name one of them in the recipe, or install one first.',
      },
    );
  }
  if (
    errors.some(
      (line) =>
        /^E: (Version|Release) '/.test(line) && line.endsWith(` for '${spelled}' was not found`),
    )
  ) {
    return absent(`apt has no '${request}': no archive offers that version`);
  }
  return undefined;
}

/** The requests that apt-get's untranslated output turns down by name. */
export function rejectionsIn(
  { stdout, stderr }: Outcome,
  requests: readonly string[],
  unread: readonly UnreadArchive[] = [],
): Rejection[] {
  const output = `${stdout}\n${stderr}`;
  const named = new Set(output.split(/[\s':=/]+/));
  return requests.flatMap((name) => {
    const error = named.has(splitPackage(name).name)
      ? complaintAbout(name, output, unread)
      : undefined;
    return error ? [{ name, error }] : [];
  });
}

/** The packages whose own scripts or files made dpkg fail. */
export function failedPackagesIn({ stdout, stderr }: Outcome): string[] {
  const failures = `${stdout}\n${stderr}`.matchAll(
    /^dpkg: error processing package (\S+) .*\n(.*)/gm,
  );
  return [...failures].flatMap(([, name = '', why = '']) =>
    why.includes('dependency problems') ? [] : [name],
  );
}

export function halfConfiguredError(names: readonly string[], output?: string): TueError {
  const listed = names.join(' ');
  return new TueError(
    'package',
    `apt fails on ${names.join(', ')}, which an earlier run left half configured`,
    {
      output,
      hint: `Mend the cause and run 'sudo dpkg --configure --pending', or run 'sudo apt-get remove ${listed}'.`,
    },
  );
}

/** For a failure that apt lays on no request. */
export function installFailure(outcome: Outcome, unread: readonly UnreadArchive[]): TueError {
  const unmet =
    /^The following packages have unmet dependencies:\n( .*\n)+/m.exec(outcome.stdout)?.[0] ?? '';
  const output = unmet + lastWords(outcome);
  if (outcome.stderr.includes('--fix-broken install')) {
    return new TueError(
      'package',
      'apt refuses to work: installed packages have unmet dependencies',
      {
        output,
        hint: "See what 'sudo apt-get --fix-broken install' proposes, then run the command again.",
      },
    );
  }
  const [failed] = failedPackagesIn(outcome);
  if (failed !== undefined) {
    const said = lastWords({ ...outcome, stderr: `${outcome.stdout}\n${outcome.stderr}` });
    return new TueError('package', `dpkg could not set up ${failed}`, { output: said });
  }
  if (unread.length === 0) return new TueError('package', 'apt-get install failed', { output });
  const hint = unread.map(({ fix }) => fix).join(' ');
  return new TueError(
    'package',
    `apt-get install failed, and ${unread.map(describeUnread).join('; ')}`,
    {
      output,
      hint,
    },
  );
}
