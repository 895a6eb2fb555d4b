import path from 'node:path';
import { parseDocument } from 'yaml';
import { groupBy } from '../../../base/graph.js';
import { rewriteText } from '../../../base/text.js';
import { readBytes, writeAtomically } from '../../../host/files.js';
import type { Finding } from './lint.js';

function fixedLine(text: string, { column = 1, fix }: Finding): string {
  if (!fix) return text;
  const at = text.indexOf(fix.old, column - 1);
  // At most a quote stands between the place and its text; if more does, the text came from an anchor.
  if (at < 0 || at > column) return text;
  // Other entries may use what has an anchor, and need it as it is.
  if (/&\S+\s+["']?$/.test(text.slice(0, at))) return text;
  return fix.text === undefined
    ? ''
    : text.slice(0, at) + fix.text + text.slice(at + fix.old.length);
}

function repeatedKeys(lines: readonly string[]): number {
  return parseDocument(lines.join('')).errors.filter(({ code }) => code === 'DUPLICATE_KEY').length;
}

/** Changes only the bytes that a fix names, and returns the findings that it has mended. */
export function applyFixes(dir: string, findings: readonly Finding[], dryRun: boolean): Finding[] {
  const mended: Finding[] = [];
  for (const [name, some] of groupBy(
    findings.filter(({ fix }) => fix),
    ({ file }) => file,
  )) {
    const file = path.join(dir, name);
    const bytes = rewriteText(readBytes(file) ?? Buffer.of(), (text) => {
      const lines = text.split(/(?<=\n|\r(?!\r*\n))/);
      for (const finding of some.toSorted(
        (one, other) => (other.column ?? 0) - (one.column ?? 0),
      )) {
        const before = lines[finding.line - 1] ?? '';
        const after = fixedLine(before, finding);
        // A key that got its right spelling would override one that has it already.
        if (
          after === before ||
          repeatedKeys(lines.with(finding.line - 1, after)) > repeatedKeys(lines)
        )
          continue;
        lines[finding.line - 1] = after;
        mended.push(finding);
      }
      return lines.join('');
    });
    if (!dryRun) writeAtomically(file, bytes);
  }
  return mended;
}
