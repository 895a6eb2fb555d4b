import fs from 'node:fs';
import { expect, it } from 'vitest';
import { PROJECT, world } from '../support/world.js';

const CACHE = `copy/dist/code-cache/${process.version}-${process.arch}`;
const MAIN = 'copy/dist/cli/main.cjs';
const VERSION = /^tue-env-ts \d/;

/** Prints for each file of the bundle whether V8 took its cached code. */
const SPY = `const vm = require('vm');
vm.Script = class extends vm.Script {
  constructor(...args) { super(...args); console.error(this.cachedDataRejected === false ? 'cached' : 'compiled'); }
};`;

async function installed() {
  const w = await world({ empty: true });
  w.write({ 'spy.cjs': SPY });
  await w.ok(`mkdir copy; cp -r '${PROJECT}'/{bin,dist,package.json,oclif.manifest.json} copy`);
  const start = async (flags = '') => {
    const { stdout, stderr } = await w.sh(`node ${flags} -r ./spy.cjs copy/bin/tue.js --version`);
    return { stdout, ways: [...new Set(stderr.split('\n'))].sort() };
  };
  return { w, start };
}

it('starts from the cached code, and from the source where that code is unusable', async () => {
  const { w, start } = await installed();
  const stdout = expect.stringMatching(VERSION);
  expect(await start()).toEqual({ stdout, ways: ['cached'] });
  expect(await start('--no-opt')).toEqual({ stdout, ways: ['compiled'] });

  const cacheFile = `${w.home}/${CACHE}/cli/main.cjs.bin`;
  fs.truncateSync(cacheFile, fs.statSync(cacheFile).size - 100);
  expect(await start()).toEqual({ stdout, ways: ['cached', 'compiled'] });

  await w.ok(`mv ${CACHE} copy/dist/code-cache/v18.0.0-x64`);
  expect(await start()).toEqual({ stdout, ways: ['compiled'] });
  expect(w.list('copy/dist/code-cache')).toEqual(['v18.0.0-x64']);
});

it('runs the source that is there, also after an edit that keeps its length', async () => {
  const { w } = await installed();
  w.write({ [MAIN]: w.read(MAIN).replace("'use strict';", 'throw 123456;') });
  expect((await w.sh('copy/bin/tue.js --version')).stderr).toContain('"123456"');
});

it('fails when the program waits for something that cannot happen', async () => {
  const { w } = await installed();
  w.write({ [MAIN]: 'module.exports.main = () => new Promise(() => {});' });
  await w.fails('copy/bin/tue.js', 13);
});
