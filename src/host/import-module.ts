import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { packageFile } from './paths.js';

type Import = (url: string) => Promise<unknown>;

/** Imports a module that is no part of the bundle. The build turns a plain `import()` into `require()`. */
export function importModule(file: string): Promise<unknown> {
  const load = createRequire(import.meta.url)(packageFile('assets/import-module.cjs')) as Import;
  return load(pathToFileURL(file).href);
}
