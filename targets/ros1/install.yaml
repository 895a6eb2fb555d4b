# ROS 1 has its own archive up to Ubuntu 20.04. Elsewhere, the system's catkin has to do.
- type: target
  focal:
    name: ros1-archive
  default:
    name: null

- type: system
  focal:
    name: python3-catkin-tools
  default:
    name: catkin catkin-tools

- type: ros
  debian:
    source: null
  default:
    source:
      type: system
      name: ros-base
