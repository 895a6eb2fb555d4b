import fs from 'node:fs';
import { world, type World } from '../../support/world.js';

/** Copies files from a world's home to a new machine that has no environment, and takes the world's remotes away. */
export async function robotWith(w: World, ...files: string[]) {
  const robot = await world({ empty: true });
  carry(w, robot, ...files);
  cutOff(w);
  return robot;
}

export function carry(from: World, to: World, ...files: string[]) {
  for (const file of files) fs.copyFileSync(`${from.home}/${file}`, `${to.home}/${file}`);
}

export function cutOff({ root }: World) {
  for (const name of ['remotes', 'apt', 'wheels']) {
    if (fs.existsSync(`${root}/${name}`)) fs.renameSync(`${root}/${name}`, `${root}/${name}.away`);
  }
}

export function reconnect({ root }: World) {
  for (const name of ['remotes', 'apt', 'wheels']) {
    const away = `${root}/${name}.away`;
    if (fs.existsSync(away)) fs.renameSync(away, `${root}/${name}`);
  }
}

/** The workspace of the environment that a first sync makes. */
export const SRC = 'ros/jazzy/system/src';
