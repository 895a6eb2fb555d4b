import path from 'node:path';
import { TueError } from '../../base/error.js';
import { someOf } from '../../base/text.js';
import { download } from '../../host/download.js';
import { readBytes } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import { withScratch } from '../../host/scratch.js';
import { githubRelease } from '../../schema/answers.js';
import { parseJson } from '../../schema/json.js';
import { requireArguments } from './file-calls.js';
import type { Handler } from './script-host.js';

function matcherOf(asset: string): (name: string) => boolean {
  try {
    const pattern = new RegExp(asset);
    return (name) => name === asset || pattern.test(name);
  } catch {
    return (name) => name === asset;
  }
}

/** Downloads the assets of a GitHub release whose names match a regular expression. */
export const getReleases: Handler = async (call, { machine: { system } }) => {
  requireArguments(call, 'OWNER/REPO', 'ASSET', 'FOLDER');
  const [repository = '', asset = '', folder = '', tag] = call.args;
  if (!/^[\w.-]+\/[\w.-]+$/.test(repository)) throw new TueError('script', `'${repository}' is not OWNER/REPO`);
  const { host } = system;
  await system.provide('curl');
  const { GITHUB_API_URL: api, GITHUB_TOKEN: token } = host.variables;
  const url = `${api || 'https://api.github.com'}/repos/${repository}/releases/${tag ? `tags/${encodeURIComponent(tag)}` : 'latest'}`;
  const answer = await download(host, url, { headers: token ? [`Authorization: Bearer ${token}`] : [] });
  const { assets } = parseJson(answer.toString(), githubRelease, `the answer of ${url}`, 'network');
  const matches = matcherOf(asset);
  const wanted = assets.filter(({ name }) => matches(name));
  if (wanted.length === 0) {
    throw new TueError('script', `the release has no asset '${asset}'`, {
      hint: `It has: ${someOf(
        assets.map(({ name }) => name),
        20,
      )}.`,
    });
  }
  for (const { name, browser_download_url: from } of wanted) {
    const destination = path.join(resolveUserPath(folder, call.cwd), name);
    await withScratch(async (scratch) => {
      const file = path.join(scratch, 'asset');
      await download(host, from, { file });
      const written = await system.files.replace(destination, readBytes(file) ?? Buffer.of(), call.visit.target);
      if (written) system.changes.push({ verb: 'wrote', kind: 'file', name: destination });
    });
  }
};
