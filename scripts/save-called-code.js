// Runs `tue ARGUMENTS`, and then adds the functions that it has called to the code cache.
import v8 from 'node:v8';
import loader from '../dist/loader.cjs';
import { saveCode } from './code-cache.js';

// The cache notes V8's flags, and serves only a start with the same flags.
v8.setFlagsFromString = () => {};
process.once('exit', () => {
  for (const [file, script] of loader.scripts) saveCode(file, script);
});
await loader.main();
