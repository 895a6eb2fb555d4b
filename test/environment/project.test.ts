import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { expect, it, onTestFinished, vi } from 'vitest';
import { findProject, knownProjects, rememberProject } from '../../src/environment/project.js';
import { writeFiles } from '../support/write-files.js';

function folderWith(...files: string[]) {
  const root = fs.realpathSync(fs.mkdtempSync(`${tmpdir()}/tue-test-`));
  writeFiles(root, Object.fromEntries(files.map((file) => [file, ''])));
  vi.stubEnv('TUE_DIR', `${root}/.tue`);
  onTestFinished(() => {
    vi.unstubAllEnvs();
    fs.rmSync(root, { recursive: true });
  });
  return root;
}

it.each([
  ['app/src', 'app'],
  ['app/inner', 'app/inner'],
  ['app/.tue/repos/clone', 'app'],
  ['dev/repos/clone', undefined],
  ['.', undefined],
])('finds from %s the project %s', (from, expected) => {
  const holders = ['.', 'app', 'app/inner', 'app/.tue/repos/clone', 'dev/repos/clone'];
  const files = holders.map((dir) => `${dir}/tue.yaml`);
  const root = folderWith(...files, 'app/src/', 'dev/.env/setup/user_setup.bash');
  expect(findProject(`${root}/${from}`)?.dir).toBe(expected && `${root}/${expected}`);
});

it('knows neither a moved project nor its former folder', () => {
  const root = folderWith('app/tue.yaml');
  rememberProject(findProject(`${root}/app`));
  expect(knownProjects()).toHaveLength(1);
  fs.renameSync(`${root}/app`, `${root}/moved`);
  expect(knownProjects()).toEqual([]);
});

it("takes another user's file only in that user's own folder", ({ skip }) => {
  skip(process.geteuid() !== 0, 'a throwaway root needs root');
  const app = `${folderWith('app/tue.yaml', 'app/mine/')}/app`;
  fs.chownSync(`${app}/tue.yaml`, 4321, 4321);
  expect(() => findProject(app)).toThrow('belongs to another user');
  fs.chownSync(app, 4321, 4321);
  expect(() => findProject(`${app}/mine`)).toThrow('belongs to another user');
  rememberProject(findProject(app));
  expect(findProject(`${app}/mine`).dir).toBe(app);
});
