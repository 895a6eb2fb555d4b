import { splitAtCommand } from '../cli/pass-through.js';
import { environmentNames } from '../environment/registry.js';
import EnvRun from './env/run.js';

export default class Run extends EnvRun {
  static override summary = "Run a command in an environment; short for 'tue env run'";
  static override usage = 'run [FLAG...] [ENV --] COMMAND...';
  static override examples = [
    'tue run ros2 topic list',
    'tue run --env robot -- arm_driver --fast',
  ];
  static override takesCommand = true;

  /** Here the `--` before the command may be left out. `tue run ENV -- COMMAND` works too. */
  override run(): Promise<void> {
    const { own, others } = splitAtCommand(this.argv, Run.flags);
    const [first = ''] = others;
    const namesEnvironment = environmentNames().includes(first) && others.includes('--');
    const hasSeparator = this.argv[own.length] === '--';
    if (!namesEnvironment && !hasSeparator) this.argv = [...own, '--', ...others];
    return super.run();
  }
}
