import { TueError } from '../../../base/error.js';
import { lastWords, type Host } from '../../../host/process.js';
import type { Command } from '../tool.js';

// Only root can make a folder in /opt. So another folder takes its place, with all else that /opt has, such as ROS.
const MOUNT = `stage=$1 prefix=$2 view=$3; shift 3
shopt -s nullglob dotglob
mount -t tmpfs -o mode=755 tmpfs "$view"
for entry in /opt/*; do
  twin=$view/\${entry#/opt/}
  if [[ $entry == "$prefix" ]]; then continue
  elif [[ -L $entry ]]; then cp -P "$entry" "$twin"; continue
  elif [[ -d $entry ]]; then mkdir "$twin"
  else touch "$twin"; fi
  mount --rbind "$entry" "$twin"
done
mkdir "$view/\${prefix#/opt/}"
mount --bind "$stage" "$view/\${prefix#/opt/}"
mount --rbind "$view" /opt
exec "$@"`;

/**
 * The words before a command that make it, and it alone, see the folder `stage` at `prefix`. A build that installs to
 * the real prefix gets every path right, also those compiled into programs, which no later rewriting could mend.
 * `view` is an empty folder.
 */
export async function privatePrefix(
  host: Host,
  stage: string,
  prefix: string,
  view: string,
): Promise<Command> {
  const unshare = ['unshare', ...(process.geteuid?.() === 0 ? [] : ['--map-root-user']), '--mount'];
  const namespace = [...unshare, 'bash', '--norc', '-ec', MOUNT, 'tue', stage, prefix, view];
  const trial = await host.attempt([...namespace, 'true']);
  if (trial.status === 0) return namespace;
  if (host.which('proot')) return ['proot', '-b', `${stage}:${prefix}!`];
  throw new TueError(
    'privileges',
    `this machine allows no private mount namespace, in which to build for ${prefix}`,
    {
      output: lastWords(trial),
      hint: 'proot does without one: sudo apt-get install proot',
    },
  );
}
