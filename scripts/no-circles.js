// An ESLint rule that refuses import circles. The published rules pass over `import type`, which ties files together
// for a reader just as much.
import fs from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

const importsByFile = new Map();

function sourceFileOf(specifier, importer) {
  return path.resolve(path.dirname(importer), specifier.replace(/\.js$/, '.ts'));
}

function importsOf(file) {
  const changed = fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  if (changed === undefined) return [];
  if (importsByFile.get(file)?.changed !== changed) {
    const { importedFiles } = ts.preProcessFile(fs.readFileSync(file, 'utf8'));
    const own = importedFiles.filter(({ fileName }) => fileName.startsWith('.'));
    importsByFile.set(file, {
      changed,
      files: own.map(({ fileName }) => sourceFileOf(fileName, file)),
    });
  }
  return importsByFile.get(file).files;
}

/** The shortest chain of imports from one file to another. */
function chainBetween(start, goal) {
  const chains = new Map([[start, [start]]]);
  for (const [file, chain] of chains) {
    if (file === goal) return chain;
    for (const next of importsOf(file)) {
      if (!chains.has(next)) chains.set(next, [...chain, next]);
    }
  }
  return undefined;
}

export const noCircles = {
  meta: { messages: { circle: 'This import closes a circle: {{circle}}' } },
  create(context) {
    function check({ source }) {
      if (!source?.value?.startsWith('.')) return;
      const chain = chainBetween(sourceFileOf(source.value, context.filename), context.filename);
      if (!chain) return;
      const names = [context.filename, ...chain].map((file) => path.relative(context.cwd, file));
      context.report({ node: source, messageId: 'circle', data: { circle: names.join(' -> ') } });
    }
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};
