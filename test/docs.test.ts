import fs from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { PROJECT } from './support/world.js';

it("has a current command reference; 'npm run docs' rewrites it", async () => {
  const { stdout } = await execa('node', [`${PROJECT}/scripts/command-reference.js`]);
  expect(fs.readFileSync(`${PROJECT}/docs/commands.md`, 'utf8')).toBe(`${stdout}\n`);
});

it('links only to files that exist, and the README to every page', () => {
  const pages = fs
    .readdirSync(`${PROJECT}/docs`)
    .filter((name) => name.endsWith('.md'))
    .map((name) => `${PROJECT}/docs/${name}`);
  const linksIn = (page) =>
    [...fs.readFileSync(page, 'utf8').matchAll(/\]\((?!http|#)([^)#]+)/g)].map(([, to]) =>
      path.resolve(path.dirname(page), to),
    );
  expect(
    [`${PROJECT}/README.md`, ...pages].flatMap(linksIn).filter((file) => !fs.existsSync(file)),
  ).toEqual([]);
  expect(linksIn(`${PROJECT}/README.md`)).toEqual(expect.arrayContaining(pages));
});

it('names only source files and folders that exist in the architecture', () => {
  const page = fs.readFileSync(`${PROJECT}/docs/architecture.md`, 'utf8');
  const [aboutCode] = page.split('## Stored formats');
  const paths = [...aboutCode.matchAll(/`([a-z]+\/[a-z./-]*)`/g)].map(([, file]) => file);
  const exists = (file) => ['src', '.'].some((top) => fs.existsSync(`${PROJECT}/${top}/${file}`));
  expect(paths.length).toBeGreaterThan(30);
  expect(paths.filter((file) => !exists(file))).toEqual([]);
});
