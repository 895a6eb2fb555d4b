# On the Ubuntu releases that ROS supports, all comes from its own archive. Elsewhere, the system's colcon has to do.
- type: target
  focal: &official
    name: ros2-archive
  jammy: *official
  noble: *official
  resolute: *official
  default:
    name: null

- type: system
  focal: &tools
    name: python3-colcon-common-extensions
  jammy: *tools
  noble: *tools
  resolute: *tools
  default:
    name: >-
      colcon python3-colcon-bash python3-colcon-cmake python3-colcon-output python3-colcon-package-information
      python3-colcon-package-selection python3-colcon-parallel-executor python3-colcon-recursive-crawl
      python3-colcon-ros python3-colcon-test-result python3-colcon-library-path python3-colcon-python-setup-py

- type: ros
  debian:
    source: null
  default:
    source:
      type: system
      name: ros-base
