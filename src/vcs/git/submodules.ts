import { exists } from '../../host/files.js';
import { isClone } from './clone-state.js';
import { LASTING_STORE } from './fetch-store.js';
import type { Git } from './git.js';
import { declaredSubmodules, submodulesOf } from './gitmodules.js';
import { tellNews, type News } from './news.js';
import { keptRef } from './provenance.js';
import { bringSubmodule, submoduleUrl, type SubmoduleOptions } from './submodule.js';

export interface SubmoduleReport extends Required<News> {
  /** One for each submodule that stays where it is. */
  obstacles: string[];
}

/** `prefix` is the path from the outermost clone to `git`, for messages. */
async function bringAll(
  git: Git,
  options: SubmoduleOptions,
  prefix: string,
  report: SubmoduleReport,
): Promise<void> {
  const declarations = declaredSubmodules(git.dir);
  if (declarations.length === 0) return;
  for (const { path, commit } of await submodulesOf(git)) {
    const declared = declarations.find((declaration) => declaration.path === path);
    const inner = git.inside(path);
    // The folder is absent outside a sparse checkout.
    if (!declared || !exists(inner.dir)) continue;

    const shown = prefix + path;
    const heldCommit = new Map(Object.entries(options.held ?? {})).get(shown);
    const result = await bringSubmodule(git, { ...declared, commit }, options, heldCommit);
    if (result.obstacle !== undefined) {
      report.obstacles.push(`its submodule ${shown} stays where it is: ${result.obstacle}`);
    }
    if (result.failure !== undefined) {
      const url = await submoduleUrl(git, declared);
      report.unread.push({ path: shown, url, reason: result.failure });
    }
    if (result.kept !== undefined) {
      const ref = keptRef(result.kept);
      report.notes.push(`the former commit of its submodule ${shown} is kept there as ${ref}`);
    }
    if (isClone(inner.dir)) {
      const hasNewUrls = options.hasNewUrls === true || result.hasNewUrls;
      await bringAll(inner, { ...options, hasNewUrls }, `${shown}/`, report);
    }
  }
}

/** Brings all submodules, at any depth, to their commits. A failure does not stop the others. */
export async function bringSubmodules(
  git: Git,
  options: SubmoduleOptions = {},
): Promise<SubmoduleReport> {
  const report: SubmoduleReport = { obstacles: [], unread: [], notes: [] };
  await bringAll(git, options, '', report);
  return report;
}

/** As `bringSubmodules`, but tells the user the news. Returns the obstacles. */
export async function updateSubmodules(git: Git, options?: SubmoduleOptions): Promise<string[]> {
  const { obstacles, ...news } = await bringSubmodules(git, { store: LASTING_STORE, ...options });
  tellNews(git.host.reporter, git.dir, news);
  return obstacles;
}
