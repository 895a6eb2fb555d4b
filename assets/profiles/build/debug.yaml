description: No optimisation, with assertions
build-type: Debug
