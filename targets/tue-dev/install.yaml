# A machine to develop on: compilers, ROS with its build tool, and a package to try them on.
- type: target
  name: toolchain

- type: target
  name: ros-hello_tue
