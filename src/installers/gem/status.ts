// Which gems are installed.
import { homedir } from 'node:os';
import path from 'node:path';
import { lines } from '../../base/text.js';
import { keptOutput } from '../../host/memo.js';
import { packageFile } from '../../host/paths.js';
import { PLAIN_LOCALE, type Host } from '../../host/process.js';
import { gemStatus, type GemStatus } from '../../schema/answers.js';
import { parseJson } from '../../schema/json.js';

/** A request is a gem's name, perhaps with a version or a range: `rake:>=13`. */
export function gemOf(request: string): string {
  return request.replace(/:.*/, '');
}

/** The files and folders that change when the list of gems does. Empty if they are unknown. */
async function basisOfList(gem: string, host: Host): Promise<string[]> {
  // A shim of rbenv, asdf or mise starts another Ruby whenever one of its many settings changes.
  if (path.basename(path.dirname(gem)) === 'shims') return [];
  const { status, stdout } = await host.attempt([gem, 'env', 'gempath']);
  const homes = stdout.trim().split(':');
  if (status !== 0 || !homes.every((home) => path.isAbsolute(home))) return [];
  const settings = ['/etc/gemrc', `${homedir()}/.gemrc`, `${homedir()}/.config/gem/gemrc`];
  const folders = homes.flatMap((home) => [
    `${home}/specifications`,
    `${home}/specifications/default`,
  ]);
  return [path.join(path.dirname(gem), 'ruby'), ...settings, ...folders];
}

/** Ruby is slow to start, so the list is kept until a gem is added or removed. */
function listGems(gem: string, host: Host): Promise<string> {
  const command = [gem, 'list', '--local'];
  let basis: string[] = [];
  const run = async (): Promise<string> => {
    const listing = host.run(command, { variables: PLAIN_LOCALE });
    const [{ stdout }, found] = await Promise.all([listing, basisOfList(gem, host)]);
    basis = found;
    return stdout;
  };
  const reads = /^(GEM|RUBY|BUNDLE|XDG_(CONFIG|DATA)_HOME$|HOME$)/;
  return keptOutput(host, command, { reads, restsOn: () => basis, run });
}

/** The installed versions of each gem, the highest first. */
export async function installedGems(host: Host): Promise<Map<string, string[]>> {
  const gem = host.which('gem');
  if (!gem) return new Map();
  const stdout = await listGems(gem, host);
  // For example: json (2.7.1 x86_64-linux, default: 2.6.1)
  const rows = [...stdout.matchAll(/^(\S+) \((.*\d.*)\)$/gm)];
  return new Map(
    rows.map(([, name = '', versions = '']) => [
      name,
      versions.split(', ').flatMap((one) => /\d[\w.]*/.exec(one) ?? []),
    ]),
  );
}

/** The requested gems and all that they need. Empty if Ruby cannot tell. */
export async function gemStatusOf(requests: readonly string[], host: Host): Promise<GemStatus> {
  const nothing = { sources: [], gems: {} };
  const gem = host.which('gem');
  const ruby = gem && (host.which(path.join(path.dirname(gem), 'ruby')) ?? host.which('ruby'));
  if (!ruby) return nothing;
  const command = [ruby, packageFile('shell/gem-status.rb')];
  const { status, stdout } = await host.attempt(command, { input: JSON.stringify(requests) });
  if (status !== 0) return nothing;
  return parseJson(lines(stdout).at(-1) ?? '', gemStatus, "Ruby's answer", 'package');
}
