// Compiles the bundle for the Node that runs the build, so that no start has to. src/host/loader.ts reads the result.
import fs from 'node:fs';
import path from 'node:path';
import { setFlagsFromString } from 'node:v8';

export async function writeCodeCache(files) {
  const { default: loader } = await import('../dist/loader.cjs');
  for (const file of files) {
    const source = fs.readFileSync(file);
    // V8 would compile a function only at its first call. The cache notes the flags, so they must be the usual ones again.
    setFlagsFromString('--no-lazy');
    const script = loader.compile(file, source);
    setFlagsFromString('--lazy');

    const cacheFile = loader.cacheFileOf(file);
    fs.mkdirSync(path.dirname(cacheFile), { recursive: true });
    fs.writeFileSync(cacheFile, Buffer.concat([source, script.createCachedData()]));
  }
}
