import path from 'node:path';
import { TueError, type Origin } from '../../base/error.js';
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
import { machineWork } from './machine-work.js';
import type { Handler } from './script-host.js';

/** A call is checked, expanded and installed exactly as the recipe entry that it stands for. */
const installEntry: Handler = async (call, run) => {
  requireArguments(call, 'an argument');
  const { name, args, origin } = call;
  const resolveContext = run.resolver.context;
  // Scripts test this status to find out whether a target exists.
  const asksForTarget = name === 'target' || name === 'target-now';
  const { catalog } = resolveContext;
  const target = args[0] ?? '';
  if (asksForTarget) {
    await catalog.fetchDataFor([target]);
    if (!catalog.has(target)) return { status: 1 };
  }

  const recipe = { data: entriesFromWords(name, args), locate: (): Origin => origin };
  const { entries } = readEntries(recipe, resolveContext);
  const asker = { target: call.currentTarget, dir: call.cwd };
  const steps = entries.flatMap((entry) => expandEntry(entry, asker, resolveContext));
  await run.serve(steps, call.visit);
};

/** Answers like tue-env's parser: each entry as a call, with `^` between its words. */
const parseInstallYaml: Handler = ({ args: [name = ''], cwd }, { resolver }) => {
  const file = path.resolve(cwd, name);
  const text = readText(file, LIMITS.recipeBytes) ?? '';
  const { entries } = parseRecipe(text, file, resolver.context);
  const calls = entries.map((entry) => `tue-install-${wordsFromEntry(entry).join('^')}`);
  return { print: calls.join(' ') };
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
    'machine-work': machineWork,
    'parse-recipe': parseInstallYaml,
  }),
);
