import { TueError } from '../../base/error.js';
import { lines } from '../../base/text.js';
import type { Rejection } from '../installer.js';
import { splitPackage } from './installed.js';

function providersIn(output: string, name: string): string[] {
  const [, after = ''] = output.split(`Package ${name} is a virtual package provided by:\n`);
  return [...(/^( .*\n)*/.exec(after)?.[0] ?? '').matchAll(/^ +(\S+)/gm)].map(([, provider = '']) => provider);
}

function complaintAbout(request: string, output: string): TueError | undefined {
  const { name, architecture } = splitPackage(request);
  const spelled = architecture ? `${name}:${architecture}` : name;
  const errors = lines(output);
  const says = (text: string): boolean => errors.some((line) => line === `E: ${text}`);
  if (says(`Unable to locate package ${spelled}`) || says(`Unable to locate package ${request}`)) {
    return new TueError('package', `apt has no package '${request}'`, {
      hint: 'Check the name, and that the recipe depends on the target that adds its archive.',
    });
  }
  if (says(`Package '${spelled}' has no installation candidate`)) {
    const providers = providersIn(output, spelled);
    return providers.length > 0
      ? new TueError('package', `'${request}' is a virtual package, provided by: ${providers.join(', ')}`, {
          hint: 'Name one of them in the recipe, or install one first.',
        })
      : new TueError('package', `apt knows the name '${request}', but no archive of this machine offers it`);
  }
  if (errors.some((line) => /^E: (Version|Release) '/.test(line) && line.endsWith(` for '${spelled}' was not found`))) {
    return new TueError('package', `apt has no '${request}': no archive offers that version`);
  }
  return undefined;
}

/** The requests that apt-get's untranslated output turns down by name. */
export function rejectionsIn(output: string, requests: readonly string[]): Rejection[] {
  return requests.flatMap((name) => {
    const error = output.includes(splitPackage(name).name) ? complaintAbout(name, output) : undefined;
    return error ? [{ name, error }] : [];
  });
}
