// Compiles the bundle for the Node that runs the build, so that no start has to. src/host/loader.ts reads the result.
import fs from 'node:fs';
import path from 'node:path';
import { setFlagsFromString } from 'node:v8';
import loader from '../dist/loader.cjs';
import { rehearse } from './rehearsal.js';

export function saveCode(file, script) {
  const cacheFile = loader.cacheFileOf(file);
  fs.mkdirSync(path.dirname(cacheFile), { recursive: true });
  fs.writeFileSync(cacheFile, Buffer.concat([fs.readFileSync(file), script.createCachedData()]));
}

/** V8 would compile a function only at its first call. The cache notes the flags, so they must be the usual ones again. */
function compileWhole(file) {
  setFlagsFromString('--no-lazy');
  const script = loader.compile(file, fs.readFileSync(file));
  setFlagsFromString('--lazy');
  return script;
}

/**
 * Reading the code of a function that is never called costs time too. So a file that the daily
 * commands load gets only the code that they call. Any other file gets all of its code.
 */
export function writeCodeCache(files) {
  rehearse();
  for (const file of files) {
    if (!fs.existsSync(loader.cacheFileOf(file))) saveCode(file, compileWhole(file));
  }
}
