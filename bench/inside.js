// Runs inside a box. Reads one task from each line of stdin, and answers with one line of JSON.
import { createInterface } from 'node:readline';
import { createEnvironment, firstInstall, installFloor } from './install.js';
import { ROWS } from './rows.js';
import { startServers, stopServers, takeUsage } from './servers/servers.js';

/** The comparisons of the row that was prepared last. */
let comparisons = [];

const TASKS = {
  createEnvironment,
  firstInstall,
  installFloor,
  startServers,
  takeUsage,

  /** The answer describes the row's comparisons: JSON leaves their functions out. */
  prepareRow({ row, compare }) {
    comparisons = ROWS[row]({ compare });
    return comparisons;
  },

  sample: ({ index, side }) => comparisons[index][side](),
};

for await (const line of createInterface({ input: process.stdin })) {
  const { task, input } = JSON.parse(line);
  try {
    console.log(JSON.stringify({ result: await TASKS[task](input) }));
  } catch (error) {
    console.log(JSON.stringify({ error: error.message }));
  }
}
await stopServers();
