import path from 'node:path';
import { failureOrRethrow, TueError } from '../../../base/error.js';
import { LIMITS } from '../../../base/limits.js';
import { listDirectory, readText } from '../../../host/files.js';
import { KINDS } from '../../../installers/kinds.js';
import { Catalog } from '../../../resolver/catalog.js';
import { readAllBranches, type AllBranches, type Branch } from '../../../schema/branches.js';
import type { Warning } from '../../../schema/checker.js';
import {
  parseRepositorySettings,
  REPOSITORY_FILE,
  type RepositorySettings,
} from '../../../schema/repository.js';
import { parseYaml, type YamlFile } from '../../../schema/yaml-file.js';
import type { Surroundings } from './subject.js';

export interface SurveyedTarget extends AllBranches {
  name: string;
  dir: string;
  files: string[];
  yaml?: YamlFile;
}

export type SurveyedBranch = Branch & { target: SurveyedTarget };

/** A targets repository, read once for all rules. */
export interface Survey {
  dir: string;
  /** With the repositories that it lies over. */
  catalog: Catalog;
  settings: RepositorySettings;
  /** The keys of the settings that have no effect. */
  settingsWarnings: Warning[];
  targets: SurveyedTarget[];
  /** Every branch of every recipe. */
  branches: SurveyedBranch[];
  /** Those of the other layers' targets, for what spans the layers. */
  otherBranches: SurveyedBranch[];
}

function surveyTarget(name: string, dir: string): SurveyedTarget {
  const file = path.join(dir, 'install.yaml');
  const target = {
    name,
    dir,
    files: listDirectory(dir),
    branches: [],
    selectors: [],
    faults: [],
    warnings: [],
  };
  if (!target.files.includes('install.yaml')) return target;
  try {
    const text = readText(file, LIMITS.recipeBytes);
    if (text === undefined) throw new TueError('recipe', 'this is a link to nothing');
    const yaml = parseYaml(text, file, 'recipe');
    return { ...target, yaml, ...readAllBranches(yaml, KINDS) };
  } catch (error) {
    return { ...target, faults: [failureOrRethrow(error).at({ file })] };
  }
}

function readSettings(dir: string): ReturnType<typeof parseRepositorySettings> {
  const file = path.join(dir, REPOSITORY_FILE);
  return parseRepositorySettings(readText(file, LIMITS.recipeBytes) ?? '', file);
}

export function settingsOf(dir: string): RepositorySettings {
  return readSettings(dir).settings;
}

function branchesOf(targets: readonly SurveyedTarget[]): SurveyedBranch[] {
  return targets.flatMap((target) => target.branches.map((branch) => ({ ...branch, target })));
}

export function takeSurvey(dir: string, { under, ros }: Surroundings): Survey {
  const own = Catalog.of(dir);
  const catalog = new Catalog([...under, { name: path.basename(dir), dir }], ros);
  const surveyed = (names: readonly string[]): SurveyedTarget[] =>
    names.map((name) => surveyTarget(name, catalog.dirOf(name)));
  const targets = surveyed(own.names());
  const { settings, checker } = readSettings(dir);
  return {
    dir,
    catalog,
    settings,
    settingsWarnings: checker.warnings,
    targets,
    branches: branchesOf(targets),
    otherBranches: branchesOf(surveyed(catalog.names().filter((name) => !own.hasRecipe(name)))),
  };
}
