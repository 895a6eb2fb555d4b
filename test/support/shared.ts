import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished, type TestContext } from 'vitest';
import { hasThrowawayRoot, PROJECT } from './world.js';

/** The corpus of real recipes and its sandbox lie beside the checkout, and are no part of it. */
export const SHARED = path.resolve(PROJECT, '../shared');
export const CORPUS = path.join(SHARED, 'corpus');

export function needCorpus({ skip }: TestContext) {
  skip(!fs.existsSync(CORPUS), 'the corpus is not at ../shared');
}

export function expected(name: string) {
  return JSON.parse(fs.readFileSync(path.join(CORPUS, 'expected', name), 'utf8'));
}

/** A sandbox without an environment. */
export async function bareSandbox(context: TestContext, platform: string) {
  needCorpus(context);
  context.skip(!hasThrowawayRoot, 'the sandbox needs root');
  const scratch = fs.mkdtempSync(path.join(tmpdir(), 'tue-test-'));
  onTestFinished(() => fs.rmSync(scratch, { recursive: true, force: true }));
  const [tool, root] = [path.join(SHARED, 'tools/sandbox'), path.join(scratch, 'box')];
  await execa(tool, ['create', root, '--platform', platform]);
  fs.mkdirSync(`${root}/bin`);
  for (const name of ['tue', 'tue-env', 'tue-get'])
    fs.symlinkSync(`${PROJECT}/bin/${name}.js`, `${root}/bin/${name}`);
  const ok = async (script: string) => {
    const { exitCode, stdout, all } = await execa(
      tool,
      ['run', root, '--', 'bash', '-ec', script],
      {
        reject: false,
        all: true,
      },
    );
    expect(exitCode, all).toBe(0);
    return stdout;
  };
  return { root, ok };
}

/** A sandbox with the default environment `dev` on the corpus. */
export async function sandbox(context: TestContext, platform: string) {
  const { root, ok } = await bareSandbox(context, platform);
  await ok(`tue-env init dev ~/dev --targets-url=$SANDBOX_TARGETS_URL
    tue-env config dev set TUE_ENV_ROS_DISTRO $SANDBOX_ROS_DISTRO
    tue-env config dev set TUE_ENV_ROS_VERSION $SANDBOX_ROS_VERSION
    tue-env set-default dev`);
  return { root, dir: `${root}/home/dev`, ok };
}
