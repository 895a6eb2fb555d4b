import { parseVariables } from '../../host/bash.js';
import type { Variables } from '../../host/process.js';

/** A call as `_tue_call` in `shell/calls.bash` writes it. */
export interface CallFile {
  /** The bash file that made the call. */
  file: string;
  line?: string;
  cwd: string;
  currentTarget?: string;
  targetDir?: string;
  packageDir?: string;
  name: string;
  args: string[];
  /** The script's exported variables. A subshell sends none, and neither does a call that only prints a message. */
  variables?: Variables;
}

/** Each field ends with a NUL. Seven fixed fields come first, then the call's words, then the output of `env -0`. */
export function parseCallFile(text: string): CallFile {
  const fields = text.split('\0');
  const [file = '', line, cwd = '', currentTarget, targetDir, packageDir, wordCount] =
    fields.splice(0, 7);
  const [name = '', ...args] = fields.splice(0, Number(wordCount));
  const environment = fields.join('\0');
  const variables = environment === '' ? undefined : parseVariables(environment);
  return { file, line, cwd, currentTarget, targetDir, packageDir, name, args, variables };
}
