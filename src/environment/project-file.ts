// Apart from `project.ts`, so that a command which only opens an environment loads no YAML parser.
import { TueError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { readText } from '../host/files.js';
import { parseProject, type ProjectFile } from '../schema/project.js';
import type { Project } from './project.js';

export function readProject({ file }: Project): ProjectFile {
  const text = readText(file, LIMITS.recipeBytes);
  if (text !== undefined) return parseProject(text, file);
  throw new TueError('file', `there is no ${file}`, { hint: "'tue init' writes one." });
}
