// A build of this package is given as a map from the name of each program to its file.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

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
