// Measures this package against plain tools, and on request against another build. See docs/performance.md.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { readArguments, USAGE } from './arguments.js';
import { Benchmark } from './benchmark.js';
import { corpusWorkload } from './corpus.js';
import { generateWorkload } from './generated/workload.js';
import { checkPrerequisites } from './prerequisites.js';

/** Returns whether every row was within its limits. */
async function measure(request) {
  checkPrerequisites(request);
  const scratch = fs.mkdtempSync(path.join(tmpdir(), 'tue-bench-'));
  // Ctrl-C also ends the boxes. Outlive them, so that the scratch folder is removed.
  process.once('SIGINT', () => {});
  let benchmark;
  try {
    const workload = request.corpus ? corpusWorkload : generateWorkload(`${scratch}/workload`);
    benchmark = new Benchmark(request, workload, scratch);
    await benchmark.run();
    return benchmark.hasPassed;
  } finally {
    await benchmark?.close();
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

/** Returns the exit status. */
async function main() {
  let request;
  try {
    request = readArguments();
  } catch (error) {
    console.error(`${error.message}\n\n${USAGE}`);
    return 2;
  }
  if (request.help) {
    console.log(USAGE);
    return 0;
  }
  try {
    return (await measure(request)) ? 0 : 1;
  } catch (error) {
    console.error(error.message);
    return 1;
  }
}

process.exitCode = await main();
