import path from 'node:path';
import type { Planned } from '../../base/planned.js';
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
      const list = (paths: string[]): string =>
        sortedUnique(paths)
          .map((file) => `${file}\n`)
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

/** `copy` holds what we last wrote to `file`. If the two differ, the file is the user's, and is kept. */
function outcomeFor(file: string, copy: string, text: string): IdeFile['outcome'] {
  const present = readText(file);
  if (present === text) return 'unchanged';
  return lstat(file) && present !== readText(copy) ? 'kept' : 'written';
}

export function planIdeFiles(
  build: Build,
  editors: readonly Editor[],
  commands: CompileCommands,
): Planned<IdeFile[]> {
  const { dir, metaDir } = build.environment;
  const database = path.join(build.places.build, DATABASE);
  const files: IdeFile[] = [{ file: database, outcome: 'written' }];
  const contents = new Map([[database, json(commands)]]);
  for (const editor of editors) {
    for (const [name, text] of Object.entries(settingsFor(editor, build, commands))) {
      const file = path.join(dir, name);
      const copy = path.join(metaDir, 'ide', name);
      const outcome = outcomeFor(file, copy, text);
      files.push({ file, outcome });
      if (outcome === 'written') contents.set(file, text).set(copy, text);
      if (outcome === 'kept') contents.set(`${file}.tue`, text);
    }
  }
  return {
    outcome: files,
    apply() {
      for (const [file, text] of contents) writeAtomically(file, text);
    },
  };
}
