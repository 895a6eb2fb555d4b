// The files that give packages and repositories a real size. The same seed gives the same bytes.
import { createCipheriv, createHash } from 'node:crypto';

const SOURCE_BYTES = 6000;
const BINARY_BYTES = 400_000;

function noise(seed, length) {
  const key = createHash('sha256').update(seed).digest();
  return createCipheriv('aes-256-ctr', key, Buffer.alloc(16)).update(Buffer.alloc(length));
}

/** Valid Python, since pip compiles the modules that it installs. */
function sourceFile(seed) {
  const names = noise(seed, SOURCE_BYTES).toString('hex');
  let text = '';
  for (let at = 0; text.length < SOURCE_BYTES; at += 24) {
    const name = names.slice(at, at + 12);
    const key = names.slice(at + 12, at + 24);
    text += `def read_${name}(values, default=None):\n    return values.get('${key}', default)\n\n`;
  }
  return text;
}

/** Compresses to about a third, as a shared library does. */
function binaryFile(seed) {
  const bytes = noise(seed, BINARY_BYTES);
  for (let at = 0; at < bytes.length; at += 256) {
    bytes.fill(0, at, Math.min(at + 176, bytes.length));
  }
  return bytes;
}

/** The part of `total` for the item at `index`. A few items are large and most are small: the nth largest gets 1/n. */
function shareOf(total, index, count) {
  const weights = Array.from({ length: count }, (_, rank) => 1 / (rank + 1));
  const sum = weights.reduce((one, other) => one + other);
  return Math.round((total * weights[index]) / sum);
}

/** Returns a function that gives the files of one of `names`. Together they have the numbers of files in `totals`. */
export function spreadContent(totals, names, random) {
  const bySize = random.someOf(names, names.length);
  return (name) => {
    const share = (total) => shareOf(total, bySize.indexOf(name), bySize.length);
    const files = {};
    for (let index = 0; index < share(totals.sourceFiles); index++) {
      files[`part${Math.floor(index / 20)}/file${index}.py`] = sourceFile(`${name} ${index}`);
    }
    for (let index = 0; index < share(totals.binaryFiles); index++) {
      files[`binary${index}.bin`] = binaryFile(`${name} binary ${index}`);
    }
    return files;
  };
}

/** The same files, inside a folder. */
export function inFolder(folder, files) {
  return Object.fromEntries(
    Object.entries(files).map(([name, content]) => [`${folder}/${name}`, content]),
  );
}
