import { createRequire } from 'node:module';
import path from 'node:path';
import { TueError } from '../../../base/error.js';
import { isFile, realPath } from '../../../host/files.js';
import { importModule } from '../../../host/import-module.js';
import { isInside, resolveUserPath } from '../../../host/paths.js';
import { analysis, analyzerModule } from '../../../schema/analysis.js';
import type { Analysis, Analyzer } from './api.js';

export interface Trust {
  /** The work tree of the repository under review. */
  root: string;
  /** The same at the base of the change. */
  baseRoot: string;
}

async function guarded<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof TueError) throw error;
    throw new TueError('script', `the plug-in ${name} failed`, {
      output: error instanceof Error ? error.message : String(error),
    });
  }
}

/** A plug-in that lies in the repository is taken as the base has it, with all that it imports from there. */
function trustedFile(name: string, { root, baseRoot }: Trust): string {
  const named = /^[~./]|\.[cm]?js$/.test(name)
    ? resolveUserPath(name)
    : createRequire(path.resolve('here')).resolve(name);
  const inside = [named, realPath(named) ?? named].find((file) => isInside(file, root));
  const file = inside === undefined ? named : path.join(baseRoot, path.relative(root, inside));
  if (isFile(file)) return file;
  if (inside === undefined) throw new TueError('file', `there is no plug-in ${name}`);
  throw new TueError(
    'script',
    `the plug-in ${name} is part of the change under review, and is not loaded`,
    {
      hint: 'Merge it first, or keep it outside the repository.',
    },
  );
}

export function loadPlugin(name: string, trust: Trust): Promise<Analyzer> {
  return guarded(name, async () => {
    const { data } = analyzerModule.safeParse(await importModule(trustedFile(name, trust)));
    if (!data) {
      throw new TueError(
        'script',
        `the plug-in ${name} has no default export with a name and an analyze function`,
      );
    }
    const analyze = async (change: unknown): Promise<Analysis> => {
      const result = analysis.safeParse(
        (await data.default.analyze(structuredClone(change))) ?? {},
      );
      if (result.success) return result.data;
      const [issue] = result.error.issues;
      throw new TueError(
        'script',
        `the plug-in ${name} gave no valid analysis, at '${issue?.path.join('.')}': ${issue?.message}`,
      );
    };
    return { name: data.default.name, analyze: (change) => guarded(name, () => analyze(change)) };
  });
}
