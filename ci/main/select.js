// Prints the packages that the input `package` stands for, one to a line.
import path from 'node:path';
import { packagesMeantBy, selectionWith, wordsOf } from '../shared/packages.js';

const all = selectionWith(['--all']);
const known = all.packages;
const repository = path.basename(process.env.GITHUB_REPOSITORY);

for (const word of wordsOf(process.env.INPUT_PACKAGE)) {
  const meant = packagesMeantBy(word, all);
  if (meant.length === 0 && word !== repository) {
    console.error(`::error::The repository has no package '${word}'. It has: ${known.join(', ')}.`);
    process.exit(1);
  }
  for (const name of meant.length > 0 ? meant : known) console.log(name);
}
