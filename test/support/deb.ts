import { typed } from './workspace.js';

/** A library and a program that uses it. `hello` prints zlib's version, and a file that it finds by a compiled-in path. */
export const GREETER = {
  'words/package.xml': typed('cmake', 'words'),
  'words/words.c': '#include <zlib.h>\nconst char *word(void) { return zlibVersion(); }\n',
  'words/CMakeLists.txt': `cmake_minimum_required(VERSION 3.10)
project(words C)
find_package(ZLIB REQUIRED)
add_library(words SHARED words.c)
target_link_libraries(words PUBLIC \${ZLIB_LIBRARIES})
install(TARGETS words EXPORT words-config DESTINATION lib)
install(EXPORT words-config DESTINATION share/words)
`,
  'hello/package.xml': typed('cmake', 'hello', 'words'),
  'hello/greeting': 'hello',
  'hello/hello.c': `#include <stdio.h>
const char *word(void);
int main(void) {
  char text[9] = "nothing";
  FILE *file = fopen(PREFIX "/share/greeting", "r");
  if (file) fgets(text, sizeof text, file);
  printf("%s from %s with zlib %s in %s\\n", text, PREFIX, word(), __FILE__);
}
`,
  'hello/CMakeLists.txt': `cmake_minimum_required(VERSION 3.10)
project(hello C)
find_package(words REQUIRED)
add_executable(hello hello.c)
target_compile_definitions(hello PRIVATE PREFIX="\${CMAKE_INSTALL_PREFIX}")
target_link_libraries(hello words)
install(TARGETS hello DESTINATION bin)
install(FILES greeting DESTINATION share)
`,
};
