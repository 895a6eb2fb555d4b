name: tue ci
description: Installs, builds and tests ROS packages at the commit that started the job
inputs:
  package:
    description: A package, a folder of packages, or the repository's name. Without one, the packages that the change affects are tested.
    required: false
  image:
    description: The container image to test in. With an empty value, the tests run on the runner itself.
    required: false
    default: ghcr.io/tue-robotics/tue-env-ros-noetic
  default-branch:
    description: A branch to try first in the targets and in other repositories
    required: false
  ssh-key:
    description: The text of a private key without a passphrase, for private repositories
    required: false
  ssh-known-hosts:
    description: Host names whose SSH keys are trusted, or lines of a known_hosts file
    required: false
  targets-url:
    description: The targets repository. Otherwise that of the image's environment, or the built-in targets.
    required: false
  ros-distro:
    description: The ROS distro. Otherwise that of the image, or the usual one for the OS.
    required: false
  junit:
    description: A folder for the JUnit reports
    required: false
runs:
  using: composite
  steps:
    - name: Prepare
      id: prepare
      shell: bash
      env:
        INPUT_PACKAGE: ${{ inputs.package }}
        INPUT_IMAGE: ${{ inputs.image }}
        INPUT_ROS_DISTRO: ${{ inputs.ros-distro }}
        EARLIER_RUN_COMMIT: ${{ github.event.workflow_run.head_sha }}
      run: '"$GITHUB_ACTION_PATH/prepare.sh"'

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

    - name: Set up SSH
      if: inputs.ssh-key != '' || inputs.ssh-known-hosts != ''
      shell: bash
      env:
        INPUT_SSH_KEY: ${{ inputs.ssh-key }}
        INPUT_SSH_KNOWN_HOSTS: ${{ inputs.ssh-known-hosts }}
      run: '"$GITHUB_ACTION_PATH/set-up-ssh.sh"'

    - name: Fetch the commit
      shell: bash
      env:
        GITHUB_TOKEN: ${{ github.token }}
      run: '"$GITHUB_ACTION_PATH/fetch-commit.sh"'

    - name: Restore the caches of ccache and pip
      id: cache
      uses: actions/cache/restore@v5
      with:
        path: ${{ steps.prepare.outputs.cache-dir }}
        key: ${{ steps.prepare.outputs.package-key }}${{ github.sha }}
        restore-keys: |
          ${{ steps.prepare.outputs.package-key }}
          ${{ steps.prepare.outputs.platform-key }}

    - name: Install, build and test
      shell: bash
      env:
        INPUT_PACKAGE: ${{ inputs.package }}
        INPUT_IMAGE: ${{ inputs.image }}
        INPUT_DEFAULT_BRANCH: ${{ inputs.default-branch }}
        INPUT_TARGETS_URL: ${{ inputs.targets-url }}
        INPUT_ROS_DISTRO: ${{ inputs.ros-distro }}
        INPUT_JUNIT: ${{ inputs.junit }}
        REPOSITORY_DEFAULT_BRANCH: ${{ github.event.repository.default_branch }}
        GITHUB_TOKEN: ${{ github.token }}
      run: '"$GITHUB_ACTION_PATH/test.sh"'

    - name: Save the caches of ccache and pip
      if: always() && steps.cache.outcome == 'success' && steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v5
      with:
        path: ${{ steps.prepare.outputs.cache-dir }}
        key: ${{ steps.cache.outputs.cache-primary-key }}

    - name: Remove the SSH key, the container and the sources
      if: always()
      shell: bash
      run: '"$GITHUB_ACTION_PATH/clean-up.sh"'
