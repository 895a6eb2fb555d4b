- type: system
  name: cmake
