import fs from 'node:fs';
import { PROJECT } from '../../support/world.js';

/** Every piece of code on the page that starts one of our programs. */
export function commandsOnPage(): string[] {
  const page = fs.readFileSync(`${PROJECT}/docs/other-tools.md`, 'utf8');
  const pieces = [...page.matchAll(/`([^`]+)`/g)].map(([, code]) => code);
  return [...new Set(pieces.filter((code) => /^_?tue[ -]/.test(code)))].sort();
}
