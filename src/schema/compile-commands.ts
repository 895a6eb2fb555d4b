import * as z from 'zod';

/** Clang's JSON compilation database, as CMake writes it. */
export const compileCommands = z.array(z.looseObject({ directory: z.string(), file: z.string() }));
export type CompileCommands = z.infer<typeof compileCommands>;
