import path from 'node:path';
import { TueError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { readText } from '../../host/files.js';
import { waitForLocks } from '../../installers/apt/locks.js';
import { KINDS } from '../../installers/kinds.js';
import { expandEntry } from '../../resolver/expand.js';
import { entryTypesOf } from '../../schema/entries.js';
import { parseRecipe, readEntries } from '../../schema/recipe.js';
import { cloneLocation, preferredUrl } from '../../vcs/url.js';
import { entriesFromWords, wordsFromEntry } from './entry-words.js';
import { addText, applyPatch, copyFiles, linkFile, requireArguments } from './file-calls.js';
import { getReleases } from './get-releases.js';
import type { Handler } from './script-host.js';

/** A call is checked, expanded and installed exactly as the recipe entry that it stands for. */
const installEntry: Handler = async (call, run) => {
  requireArguments(call, 'an argument');
  const { context: resolveContext } = run.resolver;
  if (/^target(-now)?$/.test(call.name) && !resolveContext.catalog.has(call.args[0] ?? ''))
    return { status: 1 };
  const { entries } = readEntries(
    { data: entriesFromWords(call.name, call.args), locate: () => call.origin },
    resolveContext,
  );
  const asker = { target: call.currentTarget, dir: call.cwd };
  await run.serve(
    entries.flatMap((entry) => expandEntry(entry, asker, resolveContext)),
    call.visit,
  );
};

/** The original's parser, which one real script calls: each entry as a call, with `^` between its words. */
const parseInstallYaml: Handler = ({ args: [name = ''], cwd }, { resolver }) => {
  const file = path.resolve(cwd, name);
  const { entries } = parseRecipe(readText(file, LIMITS.recipeBytes) ?? '', file, resolver.context);
  return {
    print: entries.map((entry) => `tue-install-${wordsFromEntry(entry).join('^')}`).join(' '),
  };
};

const CALLABLE_TYPES = entryTypesOf(KINDS).filter((type) => type !== 'catkin' && type !== 'empty');

/** By name, without `tue-install-`. The bash side defines one function for each. */
export const HANDLERS: ReadonlyMap<string, Handler> = new Map(
  Object.entries<Handler>({
    ...Object.fromEntries(CALLABLE_TYPES.map((type) => [type, installEntry])),
    cp: copyFiles,
    ln: linkFile,
    'add-text': addText,
    'apply-patch': applyPatch,
    'get-releases': getReleases,
    'apt-get-update': (_, { context }) => context.apt.sourcesChanged(),
    'apt-wait-for-lock': (_, { context }) => waitForLocks(context.host.reporter),
    debug: ({ args, visit }, { context }) =>
      context.host.reporter.debug(`[${visit.target}] ${args.join(' ')}`),
    info: ({ args, visit }, { context }) =>
      context.host.reporter.info(args.join(' '), visit.target),
    warning: ({ args, visit }, { context }) =>
      context.host.reporter.warn(args.join(' '), visit.target),
    error: ({ args }) =>
      Promise.reject(new TueError('script', args.join(' ').trim() || 'the script gave up')),
    'preferred-url': ({ args: [url = ''] }, { resolver }) => ({
      print: preferredUrl(url, resolver.context.variables),
    }),
    'clone-path': ({ args: [url = ''] }, { resolver }) => ({
      print: path.join(resolver.context.reposDir, cloneLocation(url)),
    }),
    'parse-recipe': parseInstallYaml,
  }),
);
