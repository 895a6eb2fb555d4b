import { manifest } from './recipes.js';
import type { World } from './world.js';

export function typed(buildType: string, name: string, ...dependencies: string[]) {
  return manifest(name, ...dependencies, `<export><build_type>${buildType}</build_type></export>`);
}

/** The files of a plain CMake package that needs no compiler, and so builds quickly. `body` ends its CMakeLists.txt. */
export function quickPackage(name: string, dependencies: string[] = [], body = '') {
  const finds = dependencies.map((other) => `find_package(${other} REQUIRED)\n`).join('');
  return {
    [`${name}/package.xml`]: typed('cmake', name, ...dependencies),
    [`${name}/${name}-config.cmake`]: '',
    [`${name}/CMakeLists.txt`]: `cmake_minimum_required(VERSION 3.10)\nproject(${name} NONE)\n${finds}install(FILES ${name}-config.cmake DESTINATION share/${name})\n${body}\n`,
  };
}

/** Paths are relative to the workspace's `src`. */
export function addSources(world: World, files: Record<string, string>) {
  world.write(
    Object.fromEntries(
      Object.entries(files).map(([name, text]) => [`${world.dir}/system/src/${name}`, text]),
    ),
  );
}
