name: Modified packages
description: Lists the ROS packages of the job's checkout that a change affects
inputs:
  commit-range:
    description: BASE...HEAD. With an empty value, the base is that of the job.
    required: false
  ignored-packages:
    description: Packages, or folders of packages, to leave out; separated by spaces
    required: false
  ros-distro:
    description: The distro for the conditions in manifests. Otherwise the usual one for the runner's OS.
    required: false
outputs:
  packages:
    description: The names of the packages, as a JSON list
    value: ${{ steps.list.outputs.packages }}
runs:
  using: composite
  steps:
    - name: Look for Node
      id: node
      shell: bash
      run: '"$GITHUB_ACTION_PATH/../shared/find-node.sh"'

    - name: Install Node
      if: steps.node.outputs.found != 'true'
      uses: actions/setup-node@v6
      with:
        node-version: 22
        package-manager-cache: false

    - name: Build tue
      shell: bash
      run: '"$GITHUB_ACTION_PATH/../shared/build-tool.sh"'

    - name: List the packages
      id: list
      shell: bash
      env:
        INPUT_COMMIT_RANGE: ${{ inputs.commit-range }}
        INPUT_IGNORED_PACKAGES: ${{ inputs.ignored-packages }}
        INPUT_ROS_DISTRO: ${{ inputs.ros-distro }}
        REPOSITORY_DEFAULT_BRANCH: ${{ github.event.repository.default_branch }}
      run: '"$GITHUB_ACTION_PATH/list.sh"'
