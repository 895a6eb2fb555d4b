// What a project's own files add to the targets: the entries of `tue.yaml`, and the packages in `src/`.
import path from 'node:path';
import { isInside, resolveUserPath } from '../../host/paths.js';
import { KINDS } from '../../installers/kinds.js';
import { Catalog, type OwnTarget } from '../../resolver/catalog.js';
import { checkoutOf, isCheckoutEntry, type Entry } from '../../schema/entries.js';
import { entriesIn, type ProjectFile } from '../../schema/project.js';
import type { Platform } from '../../schema/recipe.js';
import { cloneLocation } from '../../vcs/url.js';
import { PROJECT_FILE } from '../project.js';
import { ownPackages, ownSourcesDir } from '../project-workspace.js';

/** The target that has the entries of `tue.yaml`, and depends on the packages in `src/`. */
export const PROJECT_TARGET = PROJECT_FILE;

export function hasProjectTarget({ install, workspace }: ProjectFile): boolean {
  return workspace !== undefined || install.some((item) => typeof item !== 'string');
}

function packageFolderOf(entry: Entry): string | undefined {
  if (entry.type !== 'ros') return undefined;
  if (entry.source.type === 'path') return entry.source.path;
  const source = checkoutOf(entry);
  return source && path.join(cloneLocation(source.url), source['sub-dir'] ?? '');
}

/** A recipe's package is named by its target. In `tue.yaml`, the package's folder names the target. */
export function targetOfEntry(entry: Entry): string | undefined {
  const folder = packageFolderOf(entry);
  if (folder === undefined) return undefined;
  const name = path.basename(path.resolve(path.dirname(entry.origin.file), folder));
  return `ros-${name.replace(/\.(tar(\.\w+)?|tgz|zip)$/, '').replace(/\W/g, '_')}`;
}

export function withProject(catalog: Catalog, file: ProjectFile, platform: Platform): Catalog {
  const { entries, warnings } = entriesIn(file, { platform, kinds: KINDS });
  const packages = ownPackages(file);
  const { dir } = file;
  const main: OwnTarget = { dir, entries: [], warnings };
  const own = new Map(hasProjectTarget(file) ? [[PROJECT_TARGET, main]] : []);
  const dependOn = (name: string, origin: Entry['origin']): void => {
    main.entries.push({ type: 'target', name, now: false, origin });
  };
  for (const entry of entries) {
    const name = targetOfEntry(entry);
    if (name === undefined) {
      main.entries.push(entry);
      continue;
    }
    own.set(name, { dir, entries: [...(own.get(name)?.entries ?? []), entry], warnings: [] });
    dependOn(name, entry.origin);
  }
  const local = new Map<string, string>();
  for (const [name, found] of packages) {
    if (own.has(`ros-${name}`)) continue;
    local.set(name, found.dir);
    dependOn(`ros-${name}`, file.yaml.locate(['workspace']));
  }
  return new Catalog(catalog.layers, catalog.ros, local, own);
}

/** Where an entry with a `path` puts its clone. */
export function clonePathOf(entry: Entry): string | undefined {
  const place = checkoutOf(entry)?.path;
  return place === undefined ? undefined : resolveUserPath(place, path.dirname(entry.origin.file));
}

/** The entries that clone into the project's own `src/`. */
export function workspaceClones(file: ProjectFile, platform: Platform): Entry[] {
  const sources = ownSourcesDir(file);
  if (sources === undefined) return [];
  const { entries } = entriesIn(file, { platform, kinds: KINDS });
  return entries.filter(isCheckoutEntry).filter((one) => isInside(clonePathOf(one) ?? '', sources));
}

/** With a project target that has only these entries. */
export function withEntries({ layers, ros }: Catalog, own: Omit<OwnTarget, 'warnings'>): Catalog {
  return new Catalog(layers, ros, new Map(), new Map([[PROJECT_TARGET, { ...own, warnings: [] }]]));
}
