import path from 'node:path';
import pLimit from 'p-limit';
import { failureOrRethrow } from '../../../../base/error.js';
import { LIMITS } from '../../../../base/limits.js';
import { checkSyntax, cleanScript } from '../../../../host/bash.js';
import { isFile, readBytes } from '../../../../host/files.js';
import type { Host } from '../../../../host/process.js';
import { shellcheckReport } from '../../../../schema/answers.js';
import { parseJson } from '../../../../schema/json.js';
import type { Hit, Rule } from '../rule.js';
import type { Survey } from '../survey.js';

const AT_COMMAND = String.raw`(?:^|[;&|({]|\b(?:then|do|else|if|tue-install-pipe)\s)\s*(?:!\s+)?(?:sudo\s+(?:-\S+\s+)*)?(?:\w+=\S*\s+)*(?:\S*/)?`;
const DIRECT_CALL = new RegExp(
  String.raw`${AT_COMMAND}(apt(?:-get)?|pip3?|python3? -m pip)\s+(?:-\S+\s+)*(?:install|update)\b`,
);

/** An assignment that only lasts for one command is left alone. */
const RESERVED =
  /(?:^|[;&|]|\b(?:then|do|else|export|local|readonly|declare(?: -\w+)*)\s)\s*(TUE_(?:DIR|BIN|ENV|ENV_(?:DIR|TARGETS_DIR|REPOS_DIR|WS_DIR|ROS_DISTRO|ROS_VERSION)|INSTALL_\w+))\+?=\S*\s*(?:$|[;&|])/;

function scriptsIn(
  { targets }: Survey,
  names: readonly string[],
): { file: string; bytes: Buffer }[] {
  const files = targets.flatMap(({ dir, files: present }) =>
    names.filter((name) => present.includes(name)).map((name) => path.join(dir, name)),
  );
  return files.filter(isFile).map((file) => ({
    file,
    bytes: cleanScript(readBytes(file, LIMITS.scriptBytes) ?? Buffer.of()),
  }));
}

/** Looks at each line without its comment, and without what stands in quotes. */
function eachLine(pattern: RegExp, message: (found: string) => string): Rule['check'] {
  return (survey) =>
    scriptsIn(survey, ['install.bash']).flatMap(({ file, bytes }) =>
      bytes
        .toString()
        .split('\n')
        .flatMap((text, index) => {
          const found =
            text.length < 2000 &&
            pattern.exec(
              text.replace(/"(?:[^"\\]|\\.)*"|'[^']*'/g, '""').replace(/(^|\s)#.*/, ''),
            )?.[1];
          return found ? [{ origin: { file, line: index + 1 }, message: message(found) }] : [];
        }),
    );
}

function eachScript(
  names: readonly string[],
  look: (script: { file: string; bytes: Buffer }, host: Host) => Promise<Hit[]>,
): Rule['check'] {
  const limit = pLimit(4);
  return async (survey, host) =>
    (
      await Promise.all(scriptsIn(survey, names).map((script) => limit(() => look(script, host))))
    ).flat();
}

export const SCRIPT_RULES: readonly Rule[] = [
  {
    name: 'script-syntax',
    severity: 'error',
    summary: 'bash cannot read an install.bash or a setup file',
    check: eachScript(['install.bash', 'setup'], ({ file, bytes }, host) =>
      checkSyntax(host, bytes, file, 'script').then(
        () => [],
        (error: unknown) => [
          {
            origin: failureOrRethrow(error).context.origin ?? { file },
            message: failureOrRethrow(error).message,
          },
        ],
      ),
    ),
  },
  {
    name: 'direct-install',
    severity: 'warning',
    summary: 'A script calls apt-get or pip itself',
    check: eachLine(
      DIRECT_CALL,
      (program) =>
        `calls ${program} directly, unseen by the plan and the lock; use tue-install-${program.includes('pip') ? 'pip' : 'system'}-now`,
    ),
  },
  {
    name: 'reserved-variable',
    severity: 'warning',
    summary: "A script assigns one of the installer's variables",
    check: eachLine(RESERVED, (name) => `assigns ${name}, which the installer sets`),
  },
  {
    name: 'shellcheck',
    severity: 'warning',
    summary: 'shellcheck, where it is installed, warns of something',
    check: eachScript(['install.bash', 'setup'], async ({ file, bytes }, host) => {
      if (!host.which('shellcheck')) return [];
      // These files are sourced inside a function, beside variables that shellcheck cannot see.
      const flags = [
        '--shell=bash',
        '--format=json1',
        '--severity=warning',
        '--exclude=SC1090,SC2168,SC2034',
      ];
      const { stdout } = await host.attempt(['shellcheck', ...flags, '-'], {
        input: bytes,
        cwd: path.dirname(file),
      });
      const { comments } = parseJson(stdout, shellcheckReport, "shellcheck's answer", 'command');
      return comments.map(({ line, column, code, message }) => ({
        origin: { file, line, column },
        message: `SC${code}: ${message}`,
      }));
    }),
  },
];
