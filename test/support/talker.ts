import { manifest } from './recipes.js';

/** A catkin package with a roscpp node that prints its own name. */
export const TALKER = {
  'package.xml': manifest('talker', '<buildtool_depend>catkin</buildtool_depend>', 'roscpp'),
  'CMakeLists.txt': `cmake_minimum_required(VERSION 3.10)
project(talker CXX)
find_package(catkin REQUIRED COMPONENTS roscpp)
catkin_package()
add_executable(talker talker.cpp)
target_include_directories(talker PRIVATE \${catkin_INCLUDE_DIRS})
target_link_libraries(talker \${catkin_LIBRARIES})
set_target_properties(talker PROPERTIES RUNTIME_OUTPUT_DIRECTORY \${CATKIN_DEVEL_PREFIX}/bin)
`,
  'talker.cpp': `#include <iostream>
#include <ros/init.h>
#include <ros/this_node.h>
int main(int argc, char **argv) {
  ros::init(argc, argv, "talker");
  std::cout << ros::this_node::getName() << std::endl;
}
`,
};
