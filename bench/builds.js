// A build of this package is given as a map from the name of each program to its file.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { run } from './measure.js';

const FIRST_RELEASE = '08bc598019b45a41eda4a09e43330d29ed287461';

const PROJECT = fileURLToPath(new URL('..', import.meta.url));
const { bin } = JSON.parse(fs.readFileSync(path.join(PROJECT, 'package.json'), 'utf8'));

function programsAt(fileOf) {
  return Object.fromEntries(Object.keys(bin).map((name) => [name, fileOf(name)]));
}

export function thisBuild() {
  return programsAt((name) => path.join(PROJECT, bin[name]));
}

export function buildIn(binDir) {
  return programsAt((name) => path.join(binDir, name));
}

/** Builds the first release in `dir`, from this clone's history and with today's libraries. */
export function firstRelease(dir) {
  fs.mkdirSync(dir);
  const archive = path.join(dir, 'source.tar');
  try {
    run(['git', '-C', PROJECT, 'archive', `--output=${archive}`, FIRST_RELEASE]);
  } catch {
    throw new Error(`The row offline needs a clone that has the commit ${FIRST_RELEASE}.`);
  }
  run(['tar', '--extract', '--file', archive], { cwd: dir });
  fs.symlinkSync(path.join(PROJECT, 'node_modules'), path.join(dir, 'node_modules'));
  run([process.execPath, 'scripts/build.js'], { cwd: dir });
  return programsAt((name) => path.join(dir, bin[name]));
}
