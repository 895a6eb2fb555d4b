cmake_minimum_required(VERSION 3.10)
project(hello_tue CXX)

add_executable(hello_tue hello_tue.cpp)
install(TARGETS hello_tue DESTINATION bin)

include(CTest)
add_test(NAME greets COMMAND hello_tue)
set_tests_properties(greets PROPERTIES PASS_REGULAR_EXPRESSION "Hello")
