description: Full optimisation
build-type: Release
