import path from 'node:path';
import { exists } from '../../../../host/files.js';
import { resolveUserPath } from '../../../../host/paths.js';
import { maskSecrets } from '../../../../base/secrets.js';
import { targetName } from '../../../../schema/values.js';
import type { Hit, Rule } from '../rule.js';
import type { Survey, SurveyedTarget } from '../survey.js';

type Looked = Survey['branches'][number];

function eachBranch(look: (branch: Looked) => Hit | false | undefined): Rule['check'] {
  return ({ branches }) => branches.flatMap((branch) => look(branch) || []);
}

function namingFault({ name, branches, faults, selectors }: SurveyedTarget): string | undefined {
  if (!targetName.safeParse(name).success) {
    return 'no recipe can name this target: its name has a space, or starts with a dash';
  }
  const entries = branches.map(({ entry }) => entry);
  if (!name.startsWith('ros-')) {
    const hasRosSource = entries.some(
      (entry) => entry.type === 'ros' && entry.source.type !== 'system',
    );
    return hasRosSource ? `the target of a ROS package is named ros-${name}` : undefined;
  }
  const mayBeRos =
    entries.length === 0 ||
    faults.length > 0 ||
    entries.some(({ type }) => type.startsWith('ros') || type === 'target') ||
    selectors.some(({ by }) => by === 'ros');
  if (mayBeRos) return undefined;
  return "a name with 'ros-' is for a ROS package, and this recipe has no ros entry";
}

/** The package file or the folder that an entry installs from, if it names a path. */
function pathIn(entry: Looked['entry']): string | undefined {
  if (entry.type === 'dpkg') return entry.name;
  return entry.type === 'ros' && entry.source.type === 'path' ? entry.source.path : undefined;
}

export const ENTRY_RULES: readonly Rule[] = [
  {
    name: 'package-name',
    severity: 'error',
    summary: 'A ROS source package has a dash in its name',
    check: eachBranch(({ entry, target }) => {
      const name = target.name.replace(/^ros-/, '');
      const message = `a ROS package's name cannot have a dash; name the target ros-${name.replaceAll('-', '_')}`;
      return (
        entry.type === 'ros' &&
        entry.source.type !== 'system' &&
        name.includes('-') && { origin: entry.origin, message }
      );
    }),
  },
  {
    name: 'naming',
    severity: 'warning',
    summary: "A target's name does not fit what it installs",
    check: ({ targets }) =>
      targets.flatMap((target) => {
        const message = namingFault(target);
        const origin = { file: path.join(target.dir, 'install.yaml') };
        return message === undefined ? [] : [{ origin, message }];
      }),
  },
  {
    name: 'underscore',
    severity: 'warning',
    summary: 'The name of a ROS system package has underscores',
    check: eachBranch(({ entry }) => {
      if (entry.type !== 'ros' || entry.source.type !== 'system') return undefined;
      const old = entry.source.name;
      if (!old.includes('_')) return undefined;
      const text = old.replaceAll('_', '-');
      return {
        origin: entry.origin,
        message: `Debian packages have dashes: write '${text}'`,
        fix: { old, text },
      };
    }),
  },
  {
    name: 'missing-file',
    severity: 'error',
    summary: 'A package file or a path source in the repository does not exist',
    check: ({ branches, dir }) =>
      branches.flatMap(({ entry, target }) => {
        const named = pathIn(entry);
        const file = named && resolveUserPath(named, target.dir);
        return file?.startsWith(`${dir}/`) && !exists(file)
          ? [{ origin: entry.origin, message: `there is no ${named}` }]
          : [];
      }),
  },
  {
    name: 'short-fingerprint',
    severity: 'warning',
    summary: 'A key fingerprint has fewer than 40 digits, and could be forged',
    check: eachBranch((branch) => {
      const digits =
        branch.entry.type === 'apt-key-source' ? branch.entry.source['key-fingerprint'].length : 40;
      return (
        digits < 40 && {
          origin: branch.locate('key-fingerprint'),
          message: `a fingerprint of ${digits} digits can be forged; give all 40`,
        }
      );
    }),
  },
  {
    name: 'insecure-key-url',
    severity: 'warning',
    summary: 'A key is fetched over plain http or ftp',
    check: eachBranch(
      (branch) =>
        branch.entry.type === 'apt-key-source' &&
        /^(http|ftp):/i.test(branch.entry.source['key-url']) && {
          origin: branch.locate('key-url'),
          message: 'the key is fetched over plain http or ftp; use https',
        },
    ),
  },
  {
    name: 'credentials',
    severity: 'warning',
    summary: 'A URL holds a password or a token',
    check: eachBranch(({ entry }) => {
      const text = JSON.stringify('source' in entry ? entry.source : entry.name);
      return (
        maskSecrets(text) !== text && {
          origin: entry.origin,
          message: "a URL holds a password or a token; leave access to each user's own credentials",
        }
      );
    }),
  },
  {
    name: 'eol-passed',
    severity: 'warning',
    summary: 'A ros-remove-source entry is past its end of life',
    check: eachBranch((branch) => {
      const eol = branch.entry.type === 'ros-remove-source' ? branch.entry.source.eol : undefined;
      return (
        eol !== undefined &&
        Date.parse(eol) <= Date.now() && {
          origin: branch.locate('eol'),
          message: `the eol ${eol} has passed, so this entry can go`,
        }
      );
    }),
  },
];
