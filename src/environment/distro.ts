// The ROS distro in an environment's settings.
import { readText } from '../host/files.js';
import { thisOperatingSystem } from '../host/os.js';
import type { Reporter } from '../host/reporter.js';
import { judgeDistro } from '../ros/distro-choice.js';
import type { Environment } from './environment.js';
import { recordedTargets } from './records/installed.js';
import { setExport } from './settings.js';

const SETTING = 'TUE_ENV_ROS_DISTRO';

/** Refuses a misspelt distro, and warns of one that this machine has no packages of. */
export function checkTypedDistro(
  distro: string,
  reporter: Reporter,
  os = thisOperatingSystem().codename,
): void {
  const warning = judgeDistro(distro, os);
  if (warning !== undefined) reporter.warn(warning);
}

function linesAboutDistro({ userSetupFile }: Environment): string[] {
  const lines = (readText(userSetupFile) ?? '').split('\n');
  return lines.filter((line) => !/^\s*#/.test(line) && line.includes(`${SETTING}=`));
}

/** True for a folder that was an environment before, and still has its settings. */
export function hasDistroSetting(environment: Environment): boolean {
  return linesAboutDistro(environment).length > 0;
}

/** For a distro that the user did not name. It yields to a variable of the caller's. */
export function setFallbackDistro(environment: Environment, distro: string): void {
  setExport(environment, SETTING, `export ${SETTING}="\${${SETTING}:-${distro}}"`);
}

/** Whether the user has neither named a distro, nor installed anything on the fallback. */
export function isDistroOpen(environment: Environment): boolean {
  const isFallback = (line: string): boolean => line.includes(`\${${SETTING}:-`);
  const lines = linesAboutDistro(environment);
  return lines.length > 0 && lines.every(isFallback) && recordedTargets(environment).length === 0;
}
