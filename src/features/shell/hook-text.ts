import { hookText as textOf, type Shell } from '../../environment/shell/hook-text.js';

/** The hook as `tue doctor` asks for it. The commands are read from the package. */
export const hookText: (shell: Shell, commands: unknown) => string = textOf;
