// The words for a build tool that need our help, because we choose the packages and the folder to run in.
import path from 'node:path';

/** What the user's words for the tool come to. */
export interface ToolWords {
  /** Packages that are named among the tool's flags. */
  names: string[];
  withThis: boolean;
  args: string[];
}

/** The flags of `catkin build` and `catkin test` without a value, and those with exactly one. */
const CATKIN_SWITCH =
  /^(-[cvisn]+|-[DG].+|-[jlp][\d.]+|--[\w-]+=.*|--no-[\w-]+|--(unbuilt|continue-on-failure|force-cmake|force-color|pre-clean|save-config|verbose|interleave-output|summarize|summary|override-build-tool-check|jobserver|env-cache))$/s;
const CATKIN_OPTION =
  /^(-[ptw]|--(start-with|get-env|parallel-packages|mem-limit|limit-status-rate|status-rate|test-target|catkin-test-target|workspace|profile))$/;
/** Such a flag takes all words up to `--`. */
const CATKIN_LIST = /^--(cmake|make|catkin-make)-args$/;

const COLCON_PATH_FLAG =
  /^--(paths|base-paths|metas|mixin-files|build-base|install-base|test-result-base)$/;

/** catkin takes package names between its flags. `currentPackage` is called only if a word needs it. */
export function catkinWords(given: readonly string[], currentPackage: () => string): ToolWords {
  const result: ToolWords = { names: [], withThis: false, args: [] };
  const rest = [...given];
  let mayBeValue = false;
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === '--this') {
      result.withThis = true;
    } else if (word === '--start-with-this') {
      result.args.push('--start-with', currentPackage());
    } else if (CATKIN_LIST.test(word)) {
      const count = rest.includes('--') ? rest.indexOf('--') + 1 : rest.length;
      result.args.push(word, ...rest.splice(0, count));
    } else if (CATKIN_OPTION.test(word)) {
      result.args.push(word, ...rest.splice(0, 1));
    } else if (word.startsWith('-')) {
      result.args.push(word);
      mayBeValue = !CATKIN_SWITCH.test(word);
      continue;
    } else {
      (mayBeValue ? result.args : result.names).push(word);
    }
    mayBeValue = false;
  }
  return result;
}

/** colcon runs in the workspace, and the user's paths start from the current folder. */
export function colconWords(given: readonly string[]): ToolWords {
  const args: string[] = [];
  let takesPaths = false;
  for (const word of given) {
    const [, flag = '', value = ''] = /^(--[\w-]+)=(.+)$/s.exec(word) ?? [];
    if (COLCON_PATH_FLAG.test(flag)) args.push(`${flag}=${path.resolve(value)}`);
    else if (takesPaths && !word.startsWith('-')) args.push(path.resolve(word));
    else args.push(word);
    if (word.startsWith('-')) takesPaths = COLCON_PATH_FLAG.test(word);
  }
  return { names: [], withThis: false, args };
}
