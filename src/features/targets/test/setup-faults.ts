// Reads what `shell/try-setup.bash` reports.
import { TueError } from '../../../base/error.js';
import { lines } from '../../../base/text.js';
import { codeLinesIn } from './script-text.js';

const MOST_LINES = 12;

/** A last line such as `[ -f FILE ] && source FILE` leaves the status 1, and nothing has gone wrong. */
function endsInCondition(file: string): boolean {
  const code = codeLinesIn(file).filter(({ text }) => !/^(fi|done|esac|;;|\})$/.test(text));
  return /^(\[|\(\(|!|test |command -v |hash |which |type ).*&&/.test(code.at(-1)?.text ?? '');
}

function faultIn(section: string, isLastOfDeadShell: boolean): TueError[] {
  const [file = '', ...rest] = lines(section);
  const status = Number(/^tue-setup-status (\d+)$/m.exec(section)?.[1] ?? 0);
  const messages = rest.filter((line) => line.trim() !== '' && !line.startsWith('tue-setup-'));
  const line = Number(
    /: line (\d+): /.exec(messages.find((one) => one.startsWith(file)) ?? '')?.[1],
  );
  const fault = (message: string): TueError[] => [
    new TueError('script', message, {
      origin: { file, line: line || undefined },
      output: messages.slice(0, MOST_LINES).join('\n'),
    }),
  ];
  if (isLastOfDeadShell) return fault('the setup file ends the shell');
  if (messages.length > 0) return fault('the setup file prints errors');
  if (status === 0 || (status === 1 && endsInCondition(file))) return [];
  return fault(`the setup file ends with status ${status}`);
}

export function setupFaults(report: string): TueError[] {
  const [before = '', ...sections] = report.split('\ntue-setup-start ');
  const isDone = report.includes('\ntue-setup-done\n');
  if (sections.length === 0 && !isDone) {
    return [new TueError('script', 'the environment cannot be loaded', { output: before })];
  }
  return sections.flatMap((section, index) =>
    faultIn(section, !isDone && index === sections.length - 1),
  );
}
