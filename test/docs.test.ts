import fs from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { PROJECT } from './support/world.js';

const pages = fs
  .readdirSync(`${PROJECT}/docs`)
  .filter((name) => name.endsWith('.md'))
  .map((name) => `${PROJECT}/docs/${name}`);

it("has a current command reference; 'npm run docs' rewrites it", async () => {
  const { stdout } = await execa('node', [`${PROJECT}/scripts/command-reference.js`]);
  expect(fs.readFileSync(`${PROJECT}/docs/commands.md`, 'utf8')).toBe(`${stdout}\n`);
});

it('links only to files that exist, and the README to every page', () => {
  const linksIn = (page) =>
    [...fs.readFileSync(page, 'utf8').matchAll(/\]\((?!http|#)([^)#]+)/g)].map(([, to]) =>
      path.resolve(path.dirname(page), to),
    );
  expect(
    [`${PROJECT}/README.md`, ...pages].flatMap(linksIn).filter((file) => !fs.existsSync(file)),
  ).toEqual([]);
  expect(linksIn(`${PROJECT}/README.md`)).toEqual(expect.arrayContaining(pages));
});

it('links only to headings that exist', () => {
  const read = (page) => fs.readFileSync(page, 'utf8');
  const anchorOf = (heading) =>
    heading
      .toLowerCase()
      .replaceAll(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  const anchorsIn = (page) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) => anchorOf(heading));
  const broken = [];
  for (const page of [`${PROJECT}/README.md`, ...pages]) {
    for (const [, file, anchor] of read(page).matchAll(/\]\((?!http)([^)#]*)#([^)]+)\)/g)) {
      const linked = file ? path.resolve(path.dirname(page), file) : page;
      if (!anchorsIn(linked).includes(anchor)) broken.push(`${page}: ${file}#${anchor}`);
    }
  }
  expect(broken).toEqual([]);
});

it('names only source files and folders that exist in the architecture', () => {
  const page = fs.readFileSync(`${PROJECT}/docs/architecture.md`, 'utf8');
  const [aboutCode] = page.split('## Stored formats');
  const paths = [...aboutCode.matchAll(/`([a-z]+\/[a-z./-]*)`/g)].map(([, file]) => file);
  const exists = (file) => ['src', '.'].some((top) => fs.existsSync(`${PROJECT}/${top}/${file}`));
  expect(paths.length).toBeGreaterThan(30);
  expect(paths.filter((file) => !exists(file))).toEqual([]);
});
