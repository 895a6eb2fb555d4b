import { manifest, rosGit } from './recipes.js';
import { world, type World } from './world.js';

/** Gives a project a venv that uses the system's pip. Making a whole venv takes seconds. */
export async function withQuickVenv(w: World, dir: string) {
  await w.ok(`/usr/bin/python3 -m venv --without-pip --system-site-packages ${dir}/.tue/.env/venv`);
}

export function lockIn(w: World, dir = 'app') {
  return JSON.parse(w.read(`${dir}/tue.lock`));
}

/** The locked commits, by the name of the repository. */
export function commitsIn(w: World, dir = 'app') {
  const { targets, sources } = lockIn(w, dir);
  const named = Object.entries<{ commit: string }>(sources).map(([place, { commit }]) => [
    place.split('/').at(-1),
    commit,
  ]);
  return { targets: targets.commit, ...Object.fromEntries(named) };
}

/** The project `~/app`, whose targets repository has `ros-a`, `ros-b` and `ros-c`. `a` needs `c`. */
export async function projectWorld(install: string, more: Record<string, string> = {}) {
  const w = await world();
  const a = w.remote('a', { 'package.xml': manifest('a', 'c') });
  const b = w.remote('b', { 'package.xml': manifest('b') });
  const c = w.remote('c', { 'package.xml': manifest('c') });
  const targets = w.remote('targets', {
    'ros2/install.yaml': '',
    'ros-a/install.yaml': rosGit(a.url),
    'ros-b/install.yaml': rosGit(b.url),
    'ros-c/install.yaml': rosGit(c.url),
    ...more,
  });
  w.write({ 'app/tue.yaml': `ros-distro: debian\ntargets: ${targets.url}\ninstall:${install}\n` });
  await withQuickVenv(w, 'app');
  return { w, a, b, c, targets };
}
