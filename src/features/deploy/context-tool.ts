import path from 'node:path';
import { TueError } from '../../base/error.js';
import { copy, isFile, realPath } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import { lastWords, type Host } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import { BUNDLE_NAME, ownRuntime, packBundle, writeBundle } from './bundle.js';

/** By Debian's and OCI's name: the number in an ELF header. */
const MACHINES = { amd64: 0x3e, arm64: 0xb7 };
export const ARCHITECTURES = Object.keys(MACHINES);

const HINT =
  "Name the tarball for that architecture with --release; 'npm run release' builds them.";

export interface Tool {
  architecture: string;
  write(file: string): Promise<void>;
}

export function ownArchitecture(): string {
  return process.arch === 'x64' ? 'amd64' : process.arch;
}

async function fromRelease(given: string, host: Host): Promise<Tool> {
  const file = realPath(resolveUserPath(given));
  if (!file || !isFile(file)) throw new TueError('file', `there is no release ${given}`);
  const node = `${BUNDLE_NAME}/runtime/node`;
  const outcome = await host.attempt([
    'tar',
    '--extract',
    '--gzip',
    '--to-stdout',
    `--file=${file}`,
    node,
  ]);
  const machine =
    outcome.status === 0 && outcome.bytes.length >= 20 && outcome.bytes.readUInt16LE(18);
  const [architecture] = Object.entries(MACHINES).find(([, number]) => number === machine) ?? [];
  if (architecture === undefined) {
    throw new TueError('file', `${given} is not the tarball of a release`, {
      output: lastWords(outcome),
      hint: HINT,
    });
  }
  return { architecture, write: (to) => Promise.resolve(copy(file, to)) };
}

async function fromThisCopy(host: Host): Promise<Tool> {
  const runtime = await ownRuntime(host);
  const write = (to: string): Promise<void> =>
    withScratch(async (scratch) => {
      writeBundle(path.join(scratch, BUNDLE_NAME), runtime);
      await packBundle(scratch, to, host);
    });
  return { architecture: ownArchitecture(), write };
}

/** The copy of this tool that goes into an image. */
export async function toolFor(
  { release, arch }: { release?: string; arch?: string },
  host: Host,
): Promise<Tool> {
  const tool = await (release === undefined ? fromThisCopy(host) : fromRelease(release, host));
  if (arch === undefined || arch === tool.architecture) return tool;
  const message = `the image is for ${arch}, and ${release ?? 'this copy of the tool'} for ${tool.architecture}`;
  throw new TueError('usage', message, { hint: HINT });
}
