// Which gems are installed.
import path from 'node:path';
import { lines } from '../../base/text.js';
import { packageFile } from '../../host/paths.js';
import { PLAIN_LOCALE, type Host } from '../../host/process.js';
import { gemStatus, type GemStatus } from '../../schema/answers.js';
import { parseJson } from '../../schema/json.js';

/** A request is a gem's name, perhaps with a version or a range: `rake:>=13`. */
export function gemOf(request: string): string {
  return request.replace(/:.*/, '');
}

/** The installed versions of each gem, the highest first. */
export async function installedGems(host: Host): Promise<Map<string, string[]>> {
  if (!host.which('gem')) return new Map();
  const { stdout } = await host.run(['gem', 'list', '--local'], { variables: PLAIN_LOCALE });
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
