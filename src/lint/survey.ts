import path from 'node:path';
import { asFailure, TueError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { listDirectory, readText } from '../host/files.js';
import { Catalog, type Layer } from '../resolver/catalog.js';
import { readAllBranches, type AllBranches, type Branch } from '../schema/branches.js';
import { parseRepositorySettings, REPOSITORY_FILE, type RepositorySettings } from '../schema/repository.js';
import { parseYaml, type YamlFile } from '../schema/yaml-file.js';

export interface SurveyedTarget extends AllBranches {
  name: string;
  dir: string;
  files: string[];
  yaml?: YamlFile;
}

/** A targets repository, read once for all rules. */
export interface Survey {
  dir: string;
  /** With the repositories that it lies over. */
  catalog: Catalog;
  settings: RepositorySettings;
  targets: SurveyedTarget[];
  /** Every branch of every recipe. */
  branches: (Branch & { target: SurveyedTarget })[];
}

function surveyTarget(root: string, name: string): SurveyedTarget {
  const dir = path.join(root, name);
  const file = path.join(dir, 'install.yaml');
  const target = { name, dir, files: listDirectory(dir), branches: [], selectors: [], faults: [], warnings: [] };
  if (!target.files.includes('install.yaml')) return target;
  try {
    const text = readText(file, LIMITS.recipeBytes);
    if (text === undefined) throw new TueError('recipe', 'this is a link to nothing');
    const yaml = parseYaml(text, file, 'recipe');
    return { ...target, yaml, ...readAllBranches(yaml) };
  } catch (error) {
    return { ...target, faults: [asFailure(error).at({ file })] };
  }
}

export function settingsOf(dir: string): RepositorySettings {
  const file = path.join(dir, REPOSITORY_FILE);
  return parseRepositorySettings(readText(file, LIMITS.recipeBytes) ?? '', file).settings;
}

export function takeSurvey(dir: string, under: readonly Layer[]): Survey {
  const targets = Catalog.of(dir)
    .names()
    .map((name) => surveyTarget(dir, name));
  return {
    dir,
    catalog: new Catalog([...under, { name: path.basename(dir), dir }]),
    settings: settingsOf(dir),
    targets,
    branches: targets.flatMap((target) => target.branches.map((branch) => ({ ...branch, target }))),
  };
}
