// Mends the environment of a project that was moved or copied. Nothing here touches the former folder.
import path from 'node:path';
import { mapValues } from '../../base/records.js';
import type { Project } from '../../environment/project.js';
import { Journal } from '../../environment/records/journal.js';
import { readState, writeState } from '../../environment/records/state.js';
import { dataLayers, storeLayers } from '../../environment/targets/ros-data.js';
import { exists, linkDestination, listDirectory, lstat, remove } from '../../host/files.js';
import { writeLink } from '../../host/files.js';
import { isInside } from '../../host/paths.js';
import type { Reporter } from '../../host/reporter.js';
import { allPlaces, planClean } from '../build/index.js';

type Move = (file: string) => string;

/** A user may have sorted links into folders. */
function relink(dir: string, move: Move): void {
  for (const file of listDirectory(dir).map((name) => path.join(dir, name))) {
    const destination = linkDestination(file);
    if (destination !== undefined) {
      if (move(destination) !== destination) writeLink(move(destination), file);
    } else if (lstat(file)?.isDirectory() && !exists(path.join(file, 'package.xml'))) {
      relink(file, move);
    }
  }
}

function moveState({ environment }: Project, move: Move): void {
  const state = readState(environment);
  writeState(environment, {
    ...state,
    wants: mapValues(state.wants, (requirements) =>
      requirements.map((one) => ({ ...one, name: move(one.name), file: move(one.file) })),
    ),
    added: mapValues(state.added, (names) => names.map(move)),
  });
}

export function relocate(project: Project, formerDir: string, reporter: Reporter): void {
  const { dir, environment } = project;
  const liesInFormer = isInside(dir, formerDir);
  const move: Move = (file) => {
    const hasMoved = liesInFormer && isInside(file, dir);
    return isInside(file, formerDir) && !hasMoved ? dir + file.slice(formerDir.length) : file;
  };
  relink(path.join(environment.workspaceDir, 'src'), move);
  // CMake's caches name the former folder, and a build would write there.
  for (const places of allPlaces(environment)) planClean(places).apply();
  // The venv's programs would run the Python of the former folder.
  remove(environment.venvDir);
  remove(environment.versionCacheDir);
  new Journal(environment).close();
  const layers = dataLayers(environment).map((one) => ({ ...one, location: move(one.location) }));
  storeLayers(environment, layers, []);
  moveState(project, move);
  const anew = "its venv is made anew, and 'tue-make' has to build it again";
  reporter.info(`the project was in ${formerDir} before; ${anew}`);
}
