import { quickPackage } from '../../support/workspace.js';
import type { World } from '../../support/world.js';

/** Puts a package's files under a folder of the repository. */
export function under(folder: string, files: Record<string, string>) {
  return Object.fromEntries(
    Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]),
  );
}

/** `top` needs `middle`, which needs `base`. `apart` needs nothing. */
export const CHAIN = {
  README: 'A robot',
  '.gitignore': '*.log\n/build/\n',
  ...under('drivers/deep', quickPackage('base')),
  ...quickPackage('middle', ['base']),
  ...quickPackage('top', ['middle']),
  ...quickPackage('apart'),
};

/** A clone in `~/robot`, on a branch of its own. */
export async function checkOut(w: World, files: Record<string, string>) {
  const remote = w.remote('robot', files);
  await w.ok(`git clone --quiet ${remote.url} robot; git -C robot checkout --quiet -b work`);
  return remote;
}

/** Prints every file of the checkout with its time and checksum, those of git included. */
export const FINGERPRINT =
  "find ~/robot -printf '%p %T@\\n' | sort; find ~/robot -type f -exec md5sum {} + | sort";

/** A CTest test that notes that it ran, and writes beside its sources. */
export function ctest(name: string, check: string) {
  const script = `touch $ENV{HOME}/ran-${name} \${CMAKE_SOURCE_DIR}/litter; ${check}`;
  return `enable_testing()\nadd_test(NAME ${name} COMMAND sh -c "${script}")`;
}
