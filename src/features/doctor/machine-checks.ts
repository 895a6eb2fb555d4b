import type { SetupFinding } from '../../base/finding.js';
import { setupFile } from '../../environment/shell/shell-files.js';
import { lstat, readText } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import { isInAnyRoot } from '../../host/root/place.js';
import { isRoot } from '../../host/user.js';
import { StartupFile, hookFileOf, type Shell } from '../shell/index.js';
import { advice, problem } from './finding.js';

export function checkTools(host: Host): SetupFinding[] {
  const needed = { flock: 'util-linux', 'apt-get': 'apt', ...(isRoot() ? {} : { sudo: 'sudo' }) };
  const usual = { git: 'git', python3: 'python3' };
  const missing = (packages: Record<string, string>, make: typeof problem): SetupFinding[] =>
    Object.entries(packages)
      .filter(([program]) => !host.which(program))
      .map(([program, name]) => make(`${program} is not on PATH`, `Install the package ${name}.`));
  return [...missing(needed, problem), ...missing(usual, advice)];
}

/** `current` is the text of the hook as this release writes it. */
export function checkHook(shell: Shell, current: string): SetupFinding[] {
  const startup = new StartupFile(shell);
  const [originalLine] = startup.linesThatLoadOriginal();
  const hookFile = hookFileOf(shell);
  const saved = readText(hookFile);
  const fix = "Run 'tue bootstrap'.";
  if (originalLine !== undefined) {
    const make = startup.loadsHook ? problem : advice;
    const message = `${startup.file}:${originalLine} loads the original tue-env`;
    return [make(message, "Run 'tue bootstrap', and let it take that place.")];
  }
  if (!startup.loadsHook) {
    const message = `${startup.file} does not load the hook, so new terminals have no environment`;
    return [advice(message, fix)];
  }
  if (saved === undefined) {
    const isNeeded = startup.bytes.includes(hookFile) || startup.getsHookFromSetupFile;
    return isNeeded ? [problem(`${hookFile} is missing`, fix)] : [];
  }
  // Inside a root, Node may have another path than the hook names.
  if (saved !== current && !isInAnyRoot()) {
    return [advice(`${hookFile} is from another release or installation`, fix)];
  }
  if (lstat(setupFile())) return [];
  return [advice(`${setupFile()} is missing, and services may source it`, fix)];
}
