import { typed } from './workspace.js';

/** A C package whose one program, named as the package, is installed and is its test. */
export function cPackage(name: string, source: string) {
  return {
    [`${name}/package.xml`]: typed('cmake', name),
    [`${name}/main.c`]: source,
    [`${name}/CMakeLists.txt`]: `cmake_minimum_required(VERSION 3.10)\nproject(${name} C)\nadd_executable(${name} main.c)\ninstall(TARGETS ${name} DESTINATION bin)\nenable_testing()\nadd_test(NAME runs COMMAND ${name})\n`,
  };
}

/** It writes one byte too far, where malloc has room to spare. */
export const OVERFLOW =
  '#include <stdlib.h>\nint main(int count, char **words) {\n  volatile char *bytes = malloc(4);\n  bytes[3 + count] = 1;\n  free((void *)bytes);\n  return 0;\n}\n';
