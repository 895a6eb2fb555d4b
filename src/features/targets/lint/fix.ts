import path from 'node:path';
import { parseDocument } from 'yaml';
import type { FileFinding } from '../../../base/finding.js';
import { groupBy } from '../../../base/graph.js';
import type { Planned } from '../../../base/planned.js';
import { rewriteText } from '../../../base/text.js';
import { readBytes, writeAtomically } from '../../../host/files.js';

function fixedLine(text: string, { column = 1, fix }: FileFinding): string {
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

/** The text with the fixes of one file in it, and the findings that those fixes mend. */
function fixedText(
  text: string,
  findings: readonly FileFinding[],
): { text: string; mended: FileFinding[] } {
  const lines = text.split(/(?<=\n|\r(?!\r*\n))/);
  const mended: FileFinding[] = [];
  // A fix shifts the columns after it, so the last column comes first.
  const rightToLeft = findings.toSorted((one, other) => (other.column ?? 0) - (one.column ?? 0));
  for (const finding of rightToLeft) {
    const index = finding.line - 1;
    const before = lines[index] ?? '';
    const after = fixedLine(before, finding);
    if (after === before) continue;
    // A respelt key must not override a key that has the right spelling already.
    if (repeatedKeys(lines.with(index, after)) > repeatedKeys(lines)) continue;
    lines[index] = after;
    mended.push(finding);
  }
  return { text: lines.join(''), mended };
}

/** Changes only the bytes that a fix names. The outcome is the findings that get mended. */
export function planFixes(dir: string, findings: readonly FileFinding[]): Planned<FileFinding[]> {
  const fixable = findings.filter(({ fix }) => fix);
  const mended: FileFinding[] = [];
  const contents = new Map<string, Buffer>();
  for (const [name, inFile] of groupBy(fixable, ({ file }) => file)) {
    const file = path.join(dir, name);
    const bytes = rewriteText(readBytes(file) ?? Buffer.of(), (text) => {
      const fixed = fixedText(text, inFile);
      mended.push(...fixed.mended);
      return fixed.text;
    });
    contents.set(file, bytes);
  }
  return {
    outcome: mended,
    apply() {
      for (const [file, bytes] of contents) writeAtomically(file, bytes);
    },
  };
}
