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

/** Throws unless the call has an argument for each parameter. */
export function requireArguments({ name, args }: Call, ...parameters: string[]): void {
  const hasAll = parameters.every((_, index) => args[index]);
  if (!hasAll) throw new TueError('script', `tue-install-${name} needs ${parameters.join(' ')}`);
}

function expandGlob(pattern: string, dir: string): string[] {
  const literal = resolveUserPath(pattern, dir);
  if (exists(literal)) return [literal];
  let matches = [path.isAbsolute(pattern) ? '/' : dir];
  for (const part of pattern.split('/')) {
    matches = matches.flatMap((parent) => {
      const names = isGlob(part) ? matchNames(part, listDirectory(parent)) : [part];
      return names.map((name) => path.join(parent, name));
    });
  }
  return matches;
}

function readSource(file: string): Buffer {
  if (isDirectory(file)) throw new TueError('script', `${file} is a folder, not a file`);
  const bytes = isFile(file) ? readBytes(file) : undefined;
  if (!bytes) throw new TueError('script', `there is no file ${file}`);
  return bytes;
}

export const copyFiles: Handler = async (call, { context }) => {
  requireArguments(call, 'GLOB', 'DESTINATION');
  const patterns = call.args.slice(0, -1);
  const lastArgument = call.args.at(-1) ?? '';
  const destination = resolveUserPath(lastArgument, call.cwd);
  const files = patterns.flatMap((pattern) => expandGlob(pattern, call.targetDir));
  if (files.length === 0) {
    throw new TueError('script', `no file matches '${patterns[0]}' in ${call.targetDir}`);
  }
  const intoFolder = lastArgument.endsWith('/') || isDirectory(destination) || files.length > 1;
  // Read every source first, so that nothing is copied if a source is missing.
  const sources = files.map((file) => ({ file, bytes: readSource(file) }));
  for (const { file, bytes } of sources) {
    const name = intoFolder ? path.join(destination, path.basename(file)) : destination;
    const mode = (stat(file)?.mode ?? 0o644) & 0o755;
    const isWritten = await context.files.replace(name, bytes, call.visit.target, mode);
    if (isWritten) context.changes.push({ verb: 'wrote', kind: 'file', name });
  }
};

export const linkFile: Handler = async (call, { context }) => {
  requireArguments(call, 'SOURCE', 'LINK');
  const source = resolveUserPath(call.args[0] ?? '', call.targetDir);
  const link = resolveUserPath(call.args[1] ?? '', call.cwd);
  if (!exists(source)) throw new TueError('script', `there is no ${source} to link to`);
  if (realPath(link) === realPath(source)) return;
  const existing = lstat(link);
  if (existing?.isDirectory()) {
    throw new TueError('script', `${link} is a folder, and cannot become a link`);
  }
  if (existing && !existing.isSymbolicLink()) {
    const kept = await context.files.setAside(link);
    const message = `${link} is now a link; the file is kept as ${kept}`;
    context.host.reporter.info(message, call.visit.target);
  }
  await context.files.link(source, link);
  context.changes.push({ verb: 'wrote', kind: 'file', name: link });
};

/**
 * Puts a block of lines into a text. If the text has the block's first and last line, the block replaces these lines
 * and all between them. Otherwise the block goes at the end.
 */
export function withBlock(text: string, block: string, file: string): string {
  const blockLines = block.replace(/^\s*\n|\s+$/g, '').split('\n');
  const firstLine = blockLines[0]?.trim();
  const lastLine = blockLines.at(-1)?.trim();
  const newline = lineEndOf(text) === '\r\n' ? '\r\n' : '\n';
  const newBlock = blockLines.join(newline);
  // Each line keeps its own ending, since a file may mix them.
  const textLines = text.split(/(?<=\n)/);

  const start = textLines.findIndex((line) => line.trim() === firstLine);
  if (start < 0) {
    const separator = text === '' || text.endsWith('\n') ? '' : newline;
    return text + separator + newBlock + newline;
  }
  const earliestEnd = blockLines.length === 1 ? start : start + 1;
  const end = textLines.findIndex(
    (line, index) => index >= earliestEnd && line.trim() === lastLine,
  );
  if (end < 0) {
    const message = `${file} has the block's first line at line ${start + 1}, but not its last: ${lastLine}`;
    const hint = 'The file is unchanged. Complete the block there, or take it out.';
    throw new TueError('script', message, { hint });
  }
  const lastEnding = /\r?\n$/.exec(textLines[end] ?? '')?.[0] ?? '';
  return textLines.toSpliced(start, end - start + 1, newBlock + lastEnding).join('');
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
  // Latin-1 maps each byte to one character, so the bytes outside the block stay, whatever the file's encoding.
  const changed = withBlock(old.toString('latin1'), Buffer.from(block).toString('latin1'), file);
  const content = Buffer.from(changed, 'latin1');
  const isWritten = await context.files.replace(file, content, call.visit.target);
  if (isWritten) context.changes.push({ verb: 'wrote', kind: 'file', name: file });
};

export const applyPatch: Handler = async (call, { context }) => {
  requireArguments(call, 'FILE');
  const { packageDir: cwd } = call;
  if (!cwd) {
    const message =
      'there is no package to patch: TUE_INSTALL_PKG_DIR is set by a ROS source entry';
    throw new TueError('script', message);
  }
  const file = resolveUserPath(call.args[0] ?? '', call.targetDir);
  const input = readSource(file);
  await context.provide('patch');
  const { host } = context;
  const command = ['patch', '-p0', '--force', '--no-backup-if-mismatch', '--reject-file=-'];

  const reversal = await host.attempt([...command, '--dry-run', '--reverse'], { cwd, input });
  const isAppliedAlready = reversal.status === 0;
  if (isAppliedAlready) return;
  const trial = await host.attempt([...command, '--dry-run'], { cwd, input });
  if (trial.status !== 0) {
    throw new TueError('script', `${file} does not apply to ${cwd}`, { output: lastWords(trial) });
  }
  await host.run(command, { cwd, input });
  context.changes.push({ verb: 'wrote', kind: 'patch', name: file });
};
