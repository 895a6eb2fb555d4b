// npm runs this before it packs, also when it installs from a git URL. With --global, it then prepares its temporary
// clone wrongly: it installs no dependencies there, and links that clone into the place meant for the package.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

if (!fs.existsSync('node_modules/esbuild')) {
  const env = Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_config_(global|location|prefix|omit|allow.scripts)$/i.test(name),
    ),
  );
  execFileSync('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'], {
    env,
    stdio: ['ignore', 2, 2],
  });
}
await import('./build.js');

// This runs twice for such a clone: under the inner npm, which still needs its link, and then under the outer one.
const {
  npm_config_global_prefix: prefix = '',
  npm_package_name: name = '',
  _PACOTE_NO_PREPARE_: inner,
} = process.env;
const place = path.join(prefix, 'lib/node_modules', name);
const isTemporaryClone = path.basename(process.cwd()).startsWith('git-clone');
const isLink = fs.lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink();
if (isTemporaryClone && !inner && isLink && fs.realpathSync(place) === process.cwd()) {
  fs.unlinkSync(place);
  fs.mkdirSync(place);
}
