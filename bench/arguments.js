import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { ROWS } from './rows.js';

const ALL_ROWS = ['downloads', 'install', ...Object.keys(ROWS)];
const USUAL_ROWS = ALL_ROWS.filter((name) => name !== 'fleet');

export const USAGE = `Usage: npm run bench -- [ROW...] [--against FOLDER] [--compare PROGRAM] [--corpus] [--rounds N]

  ROW                ${ALL_ROWS.join(', ')}; by default all but fleet
  --against FOLDER   the bin folder of another build of this package, which is timed in every row too
  --compare PROGRAM  the original tue-get, whose 'update' is timed once on the same environment
  --corpus           use the real recipes and the sandbox at ../shared, not the generated workload;
                     the row downloads always generates its workload
  --rounds N         how many times to time each first install (default 5)`;

const OPTIONS = {
  against: { type: 'string' },
  compare: { type: 'string' },
  corpus: { type: 'boolean' },
  rounds: { type: 'string', default: '5' },
  help: { type: 'boolean' },
};

/** npm runs a script in the package's folder, and keeps the user's folder in INIT_CWD. */
function fromUsersFolder(file) {
  return file && path.resolve(process.env.INIT_CWD ?? '.', file);
}

function requireProgram(file) {
  if (!fs.existsSync(file)) throw new Error(`there is no program ${file}`);
  fs.accessSync(file, fs.constants.X_OK);
}

/** Throws on wrong usage. The rows come back in the order in which they must run. */
export function readArguments() {
  const { values, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
  const unknown = positionals.find((name) => !ALL_ROWS.includes(name));
  if (unknown !== undefined) throw new Error(`there is no row '${unknown}'`);
  if (!/^[1-9]\d*$/.test(values.rounds)) throw new Error('--rounds takes a number from 1 up');
  const against = fromUsersFolder(values.against);
  const compare = fromUsersFolder(values.compare);
  if (against) requireProgram(path.join(against, 'tue-get'));
  if (compare) requireProgram(compare);
  const chosen = positionals.length > 0 ? positionals : USUAL_ROWS;
  const rows = ALL_ROWS.filter((name) => chosen.includes(name));
  return { ...values, rows, rounds: Number(values.rounds), against, compare };
}
