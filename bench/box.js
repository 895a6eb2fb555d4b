import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const INSIDE = fileURLToPath(new URL('inside.js', import.meta.url));

/** A throwaway root with one build of this package. `inside.js` runs in it, and does the tasks that we ask for. */
export class Box {
  #process;
  #closed;
  #answers;

  /** `programs` maps the name of each program of the build to its file. */
  constructor(workload, dir, programs) {
    const { enter, env } = workload.createRoot(dir);
    fs.mkdirSync(path.join(dir, 'bin'), { recursive: true });
    for (const [name, file] of Object.entries(programs)) {
      fs.symlinkSync(file, path.join(dir, 'bin', name));
    }
    const [program, ...args] = [...enter, process.execPath, INSIDE];
    this.#process = spawn(program, args, { env, stdio: ['pipe', 'pipe', 'inherit'] });
    this.#closed = once(this.#process, 'close');
    this.#answers = createInterface({ input: this.#process.stdout })[Symbol.asyncIterator]();
    // If the process has ended, `ask` reports that.
    this.#process.stdin.on('error', () => {});
  }

  async ask(task, input = {}) {
    this.#process.stdin.write(`${JSON.stringify({ task, input })}\n`);
    const { done, value: line } = await this.#answers.next();
    if (done) throw new Error(`The throwaway root ended during the task '${task}'.`);
    const { result, error } = JSON.parse(line);
    if (error) throw new Error(error);
    return result;
  }

  async close() {
    this.#process.stdin.end();
    await this.#closed;
  }
}
