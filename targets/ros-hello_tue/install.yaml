- type: ros
  source:
    type: path
    path: hello_tue
