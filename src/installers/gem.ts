import { TueError } from '../base/error.js';
import { refuseOffline } from '../host/download.js';
import { lastWords, PLAIN_LOCALE, type Host } from '../host/process.js';
import type { Installer, Rejection } from './installer.js';
import { PREREQUISITES, type RunContext } from './run-context.js';
import { jointBound } from './requirements.js';

/** The versions of each, the highest first. */
async function installedGems(host: Host): Promise<Map<string, string[]>> {
  const listing =
    host.which('gem') &&
    (await host.run(['gem', 'list', '--local'], { variables: PLAIN_LOCALE })).stdout;
  return new Map(
    [...(listing ?? '').matchAll(/^(\S+) \((.*)\)$/gm)].map(([, name = '', versions = '']) => [
      name,
      versions.match(/\d[\w.]*/g) ?? [],
    ]),
  );
}

function gemOf(request: string): string {
  return request.replace(/:.*/, '');
}

/** The recipe's version or range, and the manifests' bounds, as gem's own flags. */
function versionFlags(request: string, { requirements }: RunContext): string[] {
  const [, version] = request.split(':');
  const bound = jointBound(requirements.boundsOn('gem').get(request) ?? []).replaceAll('==', '=');
  const range = [version, bound].filter(Boolean).join(',');
  return range === '' ? [] : [`--version=${range}`];
}

async function isInstalled(
  request: string,
  installed: ReadonlyMap<string, string[]>,
  context: RunContext,
): Promise<boolean> {
  if (!installed.has(gemOf(request))) return false;
  const flags = versionFlags(request, context);
  if (flags.length === 0) return true;
  return (
    (
      await context.host.attempt([
        'gem',
        'list',
        '--installed',
        '--exact',
        gemOf(request),
        ...flags,
      ])
    ).status === 0
  );
}

async function installGems(requests: readonly string[], context: RunContext): Promise<Rejection[]> {
  // No `--` here: gem hands what follows it to the compiler. The schema keeps a name from starting with a dash.
  const words = requests.flatMap((request) => [gemOf(request), ...versionFlags(request, context)]);
  const outcome = await context.privileges.attempt(['gem', 'install', ...words], {
    show: 'progress',
    variables: PLAIN_LOCALE,
  });
  if (outcome.status === 0) return [];
  const output = lastWords(outcome);
  const unknown = requests.filter((name) =>
    outcome.stderr.includes(`Could not find a valid gem '${gemOf(name)}'`),
  );
  if (unknown.length === 0) throw new TueError('package', 'gem install failed', { output });
  return unknown.map((name) => ({
    name,
    error: new TueError('package', `there is no gem '${name}'`, { output }),
  }));
}

export const gem: Installer<'gem'> = {
  noun: ['gem', 'gems'],
  isPackageManager: true,

  async missing(steps, context) {
    const installed = await installedGems(context.host);
    const present = await Promise.all(
      steps.map(({ name }) => isInstalled(name, installed, context)),
    );
    return steps.filter((_, index) => !present[index]);
  },

  inventory: {
    identities: (name) => [gemOf(name)],
    async versions(names, context) {
      const installed = await installedGems(context.host);
      return new Map(
        names
          .map(gemOf)
          .flatMap((name) =>
            (installed.get(name) ?? []).slice(0, 1).map((version) => [name, version] as const),
          ),
      );
    },
    pinned: (name, versions) =>
      versions.has(gemOf(name)) ? `${gemOf(name)}:${versions.get(gemOf(name))}` : name,
    async dependants(names, { host }) {
      const blocked = new Map<string, string[]>();
      for (const name of names) {
        const { stdout } = await host.attempt(
          ['gem', 'dependency', '--reverse-dependencies', `^${name}$`],
          {
            variables: PLAIN_LOCALE,
          },
        );
        const users = [
          ...(stdout.split('Used by')[1] ?? '').matchAll(/^ {4}(\S+)-\d\S* \((?!.*development)/gm),
        ].map(([, user = '']) => user);
        if (users.length > 0) blocked.set(name, users);
      }
      return blocked;
    },
    async uninstall(names, context) {
      await context.privileges.run(
        ['gem', 'uninstall', '--all', '--executables', '--abort-on-dependent', ...names],
        {
          show: 'progress',
        },
      );
    },
  },

  async install(steps, context) {
    refuseOffline(context.host, 'installing a gem');
    await context.providePackages(PREREQUISITES.gem);
    const names = steps.map(({ name }) => name);
    const plain = names.filter((name) => versionFlags(name, context).length === 0);
    // --version holds for a whole command, so each gem that has one gets its own.
    const groups = [plain, ...names.filter((name) => !plain.includes(name)).map((name) => [name])];
    const rejections: Rejection[] = [];
    for (const group of groups.filter(({ length }) => length > 0))
      rejections.push(...(await installGems(group, context)));
    return rejections;
  },
};
