import { isError } from '../base/finding.js';
import { TueCommand } from '../cli/command.js';
import { envFlag, jsonFlag } from '../cli/flags.js';
import { examine, type Check } from '../features/doctor/doctor.js';
import { Host } from '../host/process.js';
import { hookText } from '../environment/shell/hook-text.js';
import { usualShell } from '../features/shell/startup-file.js';
import { paint, printable } from '../ui/style.js';

function describe({ name, findings, note }: Check): string[] {
  const subject = note === undefined ? name : `${name}: ${printable(note)}`;
  if (findings.length === 0) return [`${paint('green', 'ok     ')} ${subject}`];
  return findings.flatMap(({ severity, message, fix }) => [
    `${paint(severity === 'error' ? 'red' : 'yellow', severity.padEnd(7))} ${name}: ${printable(message)}`,
    `        ${paint('cyan', printable(fix))}`,
  ]);
}

export default class Doctor extends TueCommand {
  static override summary =
    'Check tools, hook, venv, links and ROS distros, and give the fix for each finding';
  static override description =
    'The status is 1 for an error, and 0 where there are only warnings.';
  static override flags = { ...envFlag, ...jsonFlag };

  async run(): Promise<void> {
    const { flags } = await this.parse(Doctor);
    const shell = usualShell();
    const hook = hookText(shell);
    const checks = await examine(flags.env, shell, hook, new Host(this.reporter));
    this.render({ checks }, () => checks.flatMap(describe));
    if (checks.some(({ findings }) => findings.some(isError))) process.exitCode = 1;
  }
}
