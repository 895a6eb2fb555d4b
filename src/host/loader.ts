// Starts the bundle, with the code that the build has compiled for this Node. It only reads.
// The build makes dist/loader.cjs of this file alone, so it imports nothing of ours.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';

interface Module {
  exports: unknown;
}
type Require = (name: string) => unknown;
type ModuleBody = (module: Module, require: Require, file: string) => void;
interface Program {
  main: (...topic: string[]) => Promise<void>;
}

/** Node's own status for a program that still waits when nothing is left to happen. */
const UNFINISHED = 13;

const DIST = path.dirname(fileURLToPath(import.meta.url));
const CACHE = path.join(DIST, 'code-cache', `${process.version}-${process.arch}`);

const nodeRequire = createRequire(import.meta.url);
const hasCache = fs.existsSync(CACHE);
const modules = new Map<string, Module>();
const builtIns = new Map<string, unknown>();

/** The script of each file that is loaded so far. The build saves their code as the cache. */
export const scripts = new Map<string, Script>();

export function cacheFileOf(file: string): string {
  return `${CACHE}${file.slice(DIST.length)}.bin`;
}

export function compile(file: string, source: Buffer, cachedData?: Buffer): Script {
  const text = `(function (module, require, __filename) {${source.toString()}\n})`;
  return new Script(text, { filename: file, cachedData });
}

/**
 * A cache file holds the source, and then V8's code for it. V8 refuses the code of another version
 * or of other flags, but of the source it compares only the length.
 */
function cachedCodeOf(file: string, source: Buffer): Buffer | undefined {
  if (!hasCache) return undefined;
  try {
    const cached = fs.readFileSync(cacheFileOf(file));
    const isCurrent = source.equals(cached.subarray(0, source.length));
    return isCurrent ? cached.subarray(source.length) : undefined;
  } catch {
    return undefined;
  }
}

/** Most files ask for a file beside them. That needs no `path.join`, which is slow. */
function fileIn(dir: string, name: string): string {
  const isInSameFolder = name.startsWith('./') && !name.includes('/', 2);
  return isInSameFolder ? dir + name.slice(1) : path.join(dir, name);
}

/** The bundle asks for the same few modules hundreds of times, and Node's `require` is slow to answer. */
function builtIn(name: string): unknown {
  if (!builtIns.has(name)) builtIns.set(name, nodeRequire(name));
  return builtIns.get(name);
}

function requireIn(dir: string): Require {
  return (name) => {
    if (name.startsWith('node:')) return builtIn(name);
    const file = name.startsWith('.') ? fileIn(dir, name) : name;
    const isBundled = file.startsWith(`${DIST}/`) && file.endsWith('.cjs');
    return isBundled ? load(file) : (nodeRequire(file) as unknown);
  };
}

function load(file: string): unknown {
  const loaded = modules.get(file);
  if (loaded) return loaded.exports;

  const source = fs.readFileSync(file);
  const script = compile(file, source, cachedCodeOf(file, source));
  scripts.set(file, script);
  const body = script.runInThisContext() as ModuleBody;
  const module = { exports: {} };
  modules.set(file, module);
  body(module, requireIn(path.dirname(file)), file);
  return module.exports;
}

function markUnfinished(): void {
  process.exitCode ??= UNFINISHED;
}

/** The entry of every program in bin/. */
export async function main(...topic: string[]): Promise<void> {
  const program = load(path.join(DIST, 'cli/main.cjs')) as Program;
  process.once('beforeExit', markUnfinished);
  await program.main(...topic);
  process.off('beforeExit', markUnfinished);
  // `beforeExit` comes when no work is left. Exiting then saves the time in which Node would free its memory.
  process.once('beforeExit', () => process.exit());
}
