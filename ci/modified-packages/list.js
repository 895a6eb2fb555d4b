// Prints what `tue ci` selects with the given flags, without the ignored packages, as a JSON list.
import { packagesMeantBy, selectionWith, wordsOf } from '../shared/packages.js';

const { packages, reason } = selectionWith(process.argv.slice(2));
const all = selectionWith(['--all']);
const ignored = wordsOf(process.env.INPUT_IGNORED_PACKAGES).flatMap((word) =>
  packagesMeantBy(word, all),
);
const list = JSON.stringify(packages.filter((name) => !ignored.includes(name)));
console.error(`Selected ${list}: ${JSON.stringify(reason)}`);
console.log(list);
