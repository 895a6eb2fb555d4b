import fs from 'node:fs';
import { parse } from 'yaml';
import { PROJECT } from '../support/world.js';

/** The YAML blocks of docs/ci.md, as text and parsed. */
export function examples() {
  const page = fs.readFileSync(`${PROJECT}/docs/ci.md`, 'utf8');
  const blocks = [...page.matchAll(/^```yaml\n(.*?)^```/gms)];
  return blocks.map(([, text]) => ({ text, data: parse(text) }));
}
