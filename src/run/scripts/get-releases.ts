import path from 'node:path';
import { TueError } from '../../base/error.js';
import { someOf } from '../../base/text.js';
import { readBytes, setMode, stat } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import { withScratch } from '../../host/scratch.js';
import type { RunContext } from '../../installers/run-context.js';
import type { Asset } from '../../schema/github-release.js';
import { requireArguments } from './file-calls.js';
import { GitHub } from './github.js';
import type { Handler } from './script-host.js';

/** How a compiled program and a script begin. */
const PROGRAM_STARTS = ['\u007FELF', '#!'];
const OWNER_MAY_RUN = 0o100;

function patternOf(text: string): RegExp | undefined {
  try {
    return new RegExp(text);
  } catch {
    return undefined;
  }
}

/** As in the original, the pattern must match at the start of a name. If no name matches there, it may match anywhere. */
function matching(assets: readonly Asset[], text: string): Asset[] {
  const pattern = patternOf(text);
  const fromStart = assets.filter(({ name }) => name === text || pattern?.exec(name)?.index === 0);
  return fromStart.length > 0 ? fromStart : assets.filter(({ name }) => pattern?.test(name));
}

/** A release stores no file modes, so only the content shows whether an asset is a program. */
function isProgram(content: Buffer): boolean {
  const start = content.toString('latin1', 0, 4);
  return PROGRAM_STARTS.some((magic) => start.startsWith(magic));
}

/** Lets everyone who may read the file run it. Returns false if the file was executable already. */
async function makeExecutable(file: string, { privileges }: RunContext): Promise<boolean> {
  const stats = stat(file);
  if (!stats || stats.mode & OWNER_MAY_RUN) return false;
  const readBits = stats.mode & 0o444;
  const runBits = readBits >> 2;
  const mode = (stats.mode & 0o777) | runBits;
  const isOurs = stats.uid === process.geteuid?.();
  if (isOurs) setMode(file, mode);
  else await privileges.run(['chmod', mode.toString(8), '--', file]);
  return true;
}

function contentOf(asset: Asset, github: GitHub): Promise<Buffer> {
  return withScratch(async (scratch) => {
    const file = path.join(scratch, 'asset');
    await github.save(asset, file);
    return readBytes(file) ?? Buffer.of();
  });
}

/** Downloads the assets of a GitHub release whose names match a regular expression. */
export const getReleases: Handler = async (call, { context }) => {
  requireArguments(call, 'OWNER/REPO', 'ASSET', 'FOLDER');
  const [repository = '', pattern = '', folder = '', tag] = call.args;
  if (!/^[\w.-]+\/[\w.-]+$/.test(repository)) {
    throw new TueError('script', `'${repository}' is not OWNER/REPO`);
  }
  await context.provide('curl');
  const github = new GitHub(context.host);
  const assets = await github.assetsOf(repository, tag);
  const matches = matching(assets, pattern);
  if (matches.length === 0) {
    const names = assets.map(({ name }) => name);
    throw new TueError('script', `the release has no asset '${pattern}'`, {
      hint: `It has: ${someOf(names, 20)}.`,
    });
  }
  for (const asset of matches) {
    const destination = path.join(resolveUserPath(folder, call.cwd), asset.name);
    const content = await contentOf(asset, github);
    const isWritten = await context.files.replace(destination, content, call.visit.target);
    const hasNewMode = isProgram(content) && (await makeExecutable(destination, context));
    if (isWritten || hasNewMode) {
      context.changes.push({ verb: 'wrote', kind: 'file', name: destination });
    }
  }
};
