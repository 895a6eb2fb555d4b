- type: system
  name: git
