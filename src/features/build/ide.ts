import path from 'node:path';
import { sortedUnique } from '../../base/text.js';
import { pythonOf } from '../../environment/environment.js';
import { listDirectory, lstat, readText, writeAtomically } from '../../host/files.js';
import { compileCommands, type CompileCommands } from '../../schema/compile-commands.js';
import { parseJson } from '../../schema/json.js';
import type { Build } from './tool.js';

export const EDITORS = ['clangd', 'vscode', 'clion', 'qtcreator'] as const;
export type Editor = (typeof EDITORS)[number];

export interface IdeFile {
  file: string;
  outcome: 'written' | 'unchanged' | 'kept';
}

const DATABASE = 'compile_commands.json';

function json(value: unknown): string {
  return `${JSON.stringify(value, undefined, 2)}\n`;
}

export function mergedCommands({ places: { build } }: Build): CompileCommands {
  return listDirectory(build).flatMap((name) => {
    const file = path.join(build, name, DATABASE);
    const text = readText(file);
    return text === undefined
      ? []
      : parseJson(text, compileCommands, 'the compile commands', 'file', {
          origin: { file },
          hint: 'Build the package again.',
        });
  });
}

function xmlText(text: string): string {
  return text.replace(/[&<>"]/g, (one) => `&#${one.charCodeAt(0)};`);
}

/** By path from the environment's folder, which holds both the workspace and the clones that its links lead to. */
function settingsFor(
  editor: Editor,
  build: Build,
  commands: CompileCommands,
): Record<string, string> {
  const { environment, places, host } = build;
  const database = path.join(places.build, DATABASE);
  switch (editor) {
    case 'clangd':
      return {
        '.clangd': `CompileFlags:\n  CompilationDatabase: ${JSON.stringify(places.build)}\n`,
      };
    case 'vscode': {
      const modules = [
        ...listDirectory(path.join(places.install, 'lib'))
          .filter((name) => name.startsWith('python'))
          .map((name) => path.join(places.install, 'lib', name, 'site-packages')),
        ...(host.variables.PYTHONPATH?.split(':') ?? []),
      ];
      const task = (kind: string, ...args: string[]): object => ({
        label: `tue make ${kind}`,
        type: 'process',
        command: 'tue',
        args: ['make', kind, '--env', environment.name, ...args],
        group: { kind, isDefault: true },
        problemMatcher: '$gcc',
      });
      const settings = {
        'clangd.arguments': [`--compile-commands-dir=${places.build}`],
        'C_Cpp.default.compileCommands': database,
        'python.defaultInterpreterPath': pythonOf(environment) ?? 'python3',
        'python.analysis.extraPaths': modules,
      };
      // A workspace file of its own, so that the user's .vscode folder has no part in it.
      return {
        [`${environment.name}.code-workspace`]: json({
          folders: [{ path: places.sources }],
          settings,
          tasks: {
            version: '2.0.0',
            tasks: ['build', 'test'].map((kind) => task(kind, '--profile', places.name)),
          },
        }),
      };
    }
    case 'clion': {
      const settings = `<CompDBProjectSettings><option name="externalProjectPath" value="${xmlText(places.build)}" /></CompDBProjectSettings>`;
      const components = `<component name="CompDBSettings"><option name="linkedExternalProjectsSettings">${settings}</option></component>\n  <component name="CompDBWorkspace" PROJECT_DIR="${xmlText(places.build)}"><contentRoot DIR="$PROJECT_DIR$" /></component>`;
      return {
        '.idea/misc.xml': `<?xml version="1.0" encoding="UTF-8"?>\n<project version="4">\n  ${components}\n</project>\n`,
      };
    }
    case 'qtcreator': {
      const includes = commands.flatMap(({ command }) =>
        [...String(command).matchAll(/ -(?:I|isystem )(?:"([^"]+)"|(\S+))/g)].map(
          ([, quoted, bare = '']) => quoted ?? bare,
        ),
      );
      const list = (items: string[]): string =>
        sortedUnique(items)
          .map((item) => `${item}\n`)
          .join('');
      const { name } = environment;
      return {
        [`${name}.creator`]: '[General]\n',
        [`${name}.config`]: '',
        [`${name}.files`]: list(commands.map(({ file }) => file)),
        [`${name}.includes`]: list(includes),
      };
    }
  }
}

/** A file is ours to replace only while it is as we last wrote it, which a copy in the environment's own folder tells. */
export function writeIdeFiles(
  build: Build,
  editors: readonly Editor[],
  commands: CompileCommands,
  dryRun: boolean,
): IdeFile[] {
  const { dir, metaDir } = build.environment;
  const database = path.join(build.places.build, DATABASE);
  if (!dryRun) writeAtomically(database, json(commands));
  const settings = editors
    .flatMap((editor) => Object.entries(settingsFor(editor, build, commands)))
    .map(([name, text]): IdeFile => {
      const [file, copy] = [path.join(dir, name), path.join(metaDir, 'ide', name)];
      const present = readText(file);
      const outcome =
        present === text
          ? 'unchanged'
          : lstat(file) && present !== readText(copy)
            ? 'kept'
            : 'written';
      if (!dryRun && outcome === 'written')
        for (const each of [file, copy]) writeAtomically(each, text);
      if (!dryRun && outcome === 'kept') writeAtomically(`${file}.tue`, text);
      return { file, outcome };
    });
  return [{ file: database, outcome: 'written' }, ...settings];
}
