import path from 'node:path';
import { TueError } from '../../base/error.js';
import { isGlob, matchNames } from '../../base/glob.js';
import { decodeText, lineEndOf, lines, wideEncoding } from '../../base/text.js';
import {
  exists,
  isDirectory,
  isFile,
  listDirectory,
  lstat,
  readBytes,
  realPath,
  stat,
} from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import { lastWords } from '../../host/process.js';
import type { Call, Handler } from './script-host.js';

export function requireArguments({ name, args }: Call, ...wanted: string[]): void {
  if (wanted.some((_, index) => !args[index]))
    throw new TueError('script', `tue-install-${name} needs ${wanted.join(' ')}`);
}

function expandGlob(pattern: string, dir: string): string[] {
  const whole = resolveUserPath(pattern, dir);
  if (exists(whole)) return [whole];
  return pattern
    .split('/')
    .reduce(
      (dirs, part) =>
        dirs.flatMap((parent) =>
          (isGlob(part) ? matchNames(part, listDirectory(parent)) : [part]).map((name) =>
            path.join(parent, name),
          ),
        ),
      [path.isAbsolute(pattern) ? '/' : dir],
    );
}

function readSource(file: string): Buffer {
  const bytes = isFile(file) ? readBytes(file) : undefined;
  if (!bytes)
    throw new TueError(
      'script',
      isDirectory(file) ? `${file} is a folder, not a file` : `there is no file ${file}`,
    );
  return bytes;
}

export const copyFiles: Handler = async (call, { context }) => {
  requireArguments(call, 'GLOB', 'DESTINATION');
  const last = call.args.at(-1) ?? '';
  const destination = resolveUserPath(last, call.cwd);
  const files = call.args.slice(0, -1).flatMap((pattern) => expandGlob(pattern, call.targetDir));
  if (files.length === 0)
    throw new TueError('script', `no file matches '${call.args[0]}' in ${call.targetDir}`);
  const intoFolder = last.endsWith('/') || isDirectory(destination) || files.length > 1;
  for (const [file, bytes] of files.map((one) => [one, readSource(one)] as const)) {
    const name = intoFolder ? path.join(destination, path.basename(file)) : destination;
    const written = await context.files.replace(
      name,
      bytes,
      call.visit.target,
      (stat(file)?.mode ?? 0o644) & 0o755,
    );
    if (written) context.changes.push({ verb: 'wrote', kind: 'file', name });
  }
};

export const linkFile: Handler = async (call, { context }) => {
  requireArguments(call, 'SOURCE', 'LINK');
  const source = resolveUserPath(call.args[0] ?? '', call.targetDir);
  const link = resolveUserPath(call.args[1] ?? '', call.cwd);
  if (!exists(source)) throw new TueError('script', `there is no ${source} to link to`);
  if (realPath(link) === realPath(source)) return;
  const found = lstat(link);
  if (found?.isDirectory())
    throw new TueError('script', `${link} is a folder, and cannot become a link`);
  if (found?.isSymbolicLink() === false) {
    context.host.reporter.info(
      `${link} is now a link; the file is kept as ${await context.files.setAside(link)}`,
      call.visit.target,
    );
  }
  await context.files.link(source, link);
  context.changes.push({ verb: 'wrote', kind: 'file', name: link });
};

/** The text with the block in it: in the place of the lines from its first line to its last, or else at the end. */
export function withBlock(text: string, block: string, file: string): string {
  const wanted = block.replace(/^\s*\n|\s+$/g, '').split('\n');
  const [begin, end] = [wanted[0]?.trim(), wanted.at(-1)?.trim()];
  const newline = lineEndOf(text) === '\r\n' ? '\r\n' : '\n';
  // Each line keeps its own ending, since a file may mix them.
  const present = text.split(/(?<=\n)/);
  const from = present.findIndex((line) => line.trim() === begin);
  if (from < 0)
    return `${text}${text === '' || text.endsWith('\n') ? '' : newline}${wanted.join(newline)}${newline}`;
  const to = present.findIndex(
    (line, index) => index >= from + Math.min(1, wanted.length - 1) && line.trim() === end,
  );
  if (to < 0) {
    throw new TueError(
      'script',
      `${file} has the block's first line at line ${from + 1}, but not its last: ${end}`,
      {
        hint: 'The file is unchanged. Complete the block there, or take it out.',
      },
    );
  }
  const lastEnding = /\r?\n$/.exec(present[to] ?? '')?.[0] ?? '';
  return present.toSpliced(from, to - from + 1, wanted.join(newline) + lastEnding).join('');
}

export const addText: Handler = async (call, { context }) => {
  requireArguments(call, 'SOURCE', 'FILE');
  const source = resolveUserPath(call.args[0] ?? '', call.targetDir);
  const block = decodeText(readSource(source));
  if (lines(block).length === 0) throw new TueError('script', `${source} is empty`);
  const file = resolveUserPath(call.args[1] ?? '', call.cwd);
  const old = await context.files.read(file);
  if (!old) throw new TueError('script', `there is no file ${file} to add the text to`);
  if (wideEncoding(old)) {
    throw new TueError('script', `${file} is in UTF-16, and the text cannot be added to it`, {
      hint: 'The file is unchanged. Save it as UTF-8.',
    });
  }
  // As Latin-1, so that every byte outside the block stays, whatever its encoding.
  const content = Buffer.from(
    withBlock(old.toString('latin1'), Buffer.from(block).toString('latin1'), file),
    'latin1',
  );
  if (await context.files.replace(file, content, call.visit.target))
    context.changes.push({ verb: 'wrote', kind: 'file', name: file });
};

export const applyPatch: Handler = async (call, { context }) => {
  requireArguments(call, 'FILE');
  const { packageDir: cwd } = call;
  if (!cwd)
    throw new TueError(
      'script',
      'there is no package to patch: TUE_INSTALL_PKG_DIR is set by a ROS source entry',
    );
  const file = resolveUserPath(call.args[0] ?? '', call.targetDir);
  const input = readSource(file);
  await context.provide('patch');
  const command = ['patch', '-p0', '--force', '--no-backup-if-mismatch', '--reject-file=-'];
  if (
    (await context.host.attempt([...command, '--dry-run', '--reverse'], { cwd, input })).status ===
    0
  )
    return;
  const trial = await context.host.attempt([...command, '--dry-run'], { cwd, input });
  if (trial.status !== 0)
    throw new TueError('script', `${file} does not apply to ${cwd}`, { output: lastWords(trial) });
  await context.host.run(command, { cwd, input });
  context.changes.push({ verb: 'wrote', kind: 'patch', name: file });
};
