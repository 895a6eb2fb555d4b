import fs from 'node:fs';
import { expect, it } from 'vitest';
import { bareSandbox, sandbox } from '../support/shared.js';

it("installs the corpus's tue-dev from a pack, with no remotes, no archive and no wheels", async (context) => {
  const laptop = await sandbox(context, 'focal-noetic');
  await laptop.ok('tue-get install tue-dev; tue-get lock; tue-get pack --output ~/tue-dev.tar');

  const robot = await bareSandbox(context, 'focal-noetic');
  fs.renameSync(`${laptop.root}/home/tue-dev.tar`, `${robot.root}/home/tue-dev.tar`);
  for (const { root } of [laptop, robot]) {
    for (const name of ['remotes', 'apt', 'wheels'])
      fs.rmSync(`${root}/${name}`, { recursive: true });
  }
  await robot.ok('tue-get sync ~/tue-dev.tar --offline');
  expect(await robot.ok('tue-get check --lock')).toContain('is as its recipes and the lock ask');
  expect(fs.readdirSync(`${robot.root}/home/ros/noetic/system/src`)).toEqual(
    fs.readdirSync(`${laptop.dir}/system/src`),
  );
});
