import { readText } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import { isRoot } from '../../host/user.js';
import { StartupFile, hookFileOf, type Shell } from '../shell/index.js';
import { advice, problem, type Finding } from './finding.js';

export function checkTools(host: Host): Finding[] {
  const needed = { flock: 'util-linux', 'apt-get': 'apt', ...(isRoot() ? {} : { sudo: 'sudo' }) };
  const usual = { git: 'git', python3: 'python3' };
  const missing = (programs: Record<string, string>, make: typeof problem): Finding[] =>
    Object.entries(programs).flatMap(([program, from]) =>
      host.which(program)
        ? []
        : [make(`${program} is not on PATH`, `Install the package ${from}.`)],
    );
  return [...missing(needed, problem), ...missing(usual, advice)];
}

export function checkHook(shell: Shell, current: string): Finding[] {
  const startup = new StartupFile(shell);
  const [original] = startup.linesThatLoadOriginal();
  const saved = readText(hookFileOf(shell));
  if (original !== undefined) {
    return [
      (startup.loadsHook ? problem : advice)(
        `${startup.file}:${original} loads the original tue-env`,
        "Run 'tue bootstrap', and let it take that place.",
      ),
    ];
  }
  if (!startup.loadsHook)
    return [
      advice(
        `${startup.file} does not load the hook, so new terminals have no environment`,
        "Run 'tue bootstrap'.",
      ),
    ];
  if (saved === undefined && startup.bytes.includes(hookFileOf(shell)))
    return [problem(`${hookFileOf(shell)} is missing`, "Run 'tue bootstrap'.")];
  return saved === undefined || saved === current
    ? []
    : [
        advice(
          `${hookFileOf(shell)} is from another release or installation`,
          "Run 'tue bootstrap'.",
        ),
      ];
}
