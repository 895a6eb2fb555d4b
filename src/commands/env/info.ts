import { localTime, plural, someOf } from '../../base/text.js';
import { TueCommand } from '../../cli/command.js';
import { envArgument, envFlag, jsonFlag } from '../../cli/flags.js';
import { chosenEnvironment } from '../../environment/registry.js';
import { infoOf, type EnvironmentInfo } from '../../features/query/environment-info.js';
import { Host } from '../../host/process.js';
import { paint, printable } from '../../ui/style.js';
import { table } from '../../ui/table.js';

const MOST_TARGETS = 12;

function nameText({ name, active, default: isDefault }: EnvironmentInfo): string {
  const marks = [active && 'active', isDefault && 'default'].filter(Boolean);
  return marks.length > 0 ? `${name} (${marks.join(', ')})` : name;
}

function installedText({ installed, dependencies }: EnvironmentInfo): string {
  if (installed.length === 0) return 'nothing yet';
  const names = someOf(installed, MOST_TARGETS);
  if (dependencies === 0) return names;
  return `${names}; with ${plural(dependencies, 'dependency', 'dependencies')}`;
}

function lastRunText({ lastRun }: EnvironmentInfo): string {
  if (!lastRun) return 'none yet';
  const outcome = lastRun.succeeded ? '' : ' (failed)';
  return `${localTime(new Date(lastRun.time))}  ${lastRun.command}${outcome}`;
}

function systemLines({ isolated, os, inside, hasRoot }: EnvironmentInfo): string[] {
  if (!isolated) return [];
  const notes = [inside && 'this shell is inside', hasRoot === false && 'its root is gone'];
  return [[`isolated, ${os ?? 'of an unknown release'}`, ...notes].filter(Boolean).join('; ')];
}

function infoLines(info: EnvironmentInfo): string[] {
  const { rosDistro, rosVersion } = info;
  const layers = info.layers.map(
    ({ name, targets, from }) => `${name}: ${plural(targets, 'target')} from ${from}`,
  );
  const values = {
    Environment: [nameText(info)],
    Folder: [info.dir],
    System: systemLines(info),
    'ROS distro': [rosDistro === null ? 'not set' : `${rosDistro} (ROS ${rosVersion})`],
    Layers: layers,
    Underlays: info.underlays,
    'Python venv': [info.venv ?? 'none'],
    Installed: [installedText(info)],
    'Last change': [lastRunText(info)],
  };
  const rows = Object.entries(values).flatMap(([label, texts]) =>
    texts.map((text, index) => [index === 0 ? paint('bold', label) : '', printable(text)]),
  );
  return table(rows);
}

export default class Info extends TueCommand {
  static override summary = "Show an environment's folder, distro, layers, targets and last run";
  static override args = envArgument;
  static override flags = { ...envFlag, ...jsonFlag };
  static override words = ['@envs'];

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Info);
    const info = await infoOf(chosenEnvironment(args.env ?? flags.env), new Host(this.reporter));
    this.render(info, () => infoLines(info));
  }
}
