- type: system
  name: build-essential

- type: target
  name: cmake

- type: target
  name: git
