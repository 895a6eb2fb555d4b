import path from 'node:path';
import { dependenciesFirst, type Edges } from '../../base/graph.js';
import { shellQuote, sortedUnique } from '../../base/text.js';
import { isFile, writeAtomically } from '../../host/files.js';
import { Catalog } from '../../resolver/catalog.js';
import type { Environment } from '../environment.js';
import { layersOf } from '../targets/layers.js';
import { installedTargets, recordedEdges } from './installed.js';

const HEADER =
  '#! /usr/bin/env bash\n# tue-get writes this file. Put your own settings in user_setup.bash.\n';

/** Has the shell source each target's `setup`, dependencies first. */
export function writeTargetSetup(
  environment: Environment,
  edges: Edges = recordedEdges(environment),
): void {
  const catalog = new Catalog(layersOf(environment));
  const sorted = new Map(
    [...edges].map(([name, dependencies]) => [name, sortedUnique(dependencies)]),
  );
  const sources = dependenciesFirst(sorted, installedTargets(environment))
    .filter((name) => edges.has(name))
    .map((name) => `${catalog.dirOf(name)}/setup`)
    .filter(isFile)
    .map((file) => path.relative(environment.dir, file))
    .map((file) => `source "\${TUE_ENV_DIR}"/${shellQuote(file)}\n`);
  writeAtomically(environment.targetSetupFile, HEADER + sources.join(''));
}
