import { TueError } from '../../base/error.js';
import { PLAIN_LOCALE, type Host } from '../../host/process.js';

/** Returns seconds since 1970. `date` reads the text, because git takes any text for some time. */
export async function parseTime(text: string, host: Host): Promise<number> {
  const isDottedWords = /^[\d.]*[a-z][\w.]*$/i.test(text);
  const spaced = isDottedWords ? text.replaceAll('.', ' ') : text;
  const { status, stdout } = await host.attempt(['date', `--date=${spaced}`, '+%s'], {
    variables: PLAIN_LOCALE,
  });
  if (status === 0 && text.trim() !== '') return Number(stdout);
  throw new TueError('usage', `'${text}' is not a time`, {
    hint: "Try '2 days ago', 'last friday' or '2026-01-31 17:00'.",
  });
}
