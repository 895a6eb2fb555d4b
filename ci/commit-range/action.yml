name: Commit range
description: Names the commits of a pull request or a push
outputs:
  commit-range:
    description: BASE...HEAD for a pull request and for a push of several commits, otherwise empty
    value: ${{ steps.range.outputs.commit-range }}
runs:
  using: composite
  steps:
    - name: Find the range
      id: range
      shell: bash
      env:
        PULL_REQUEST_BASE: ${{ github.event.pull_request.base.sha }}
        PULL_REQUEST_HEAD: ${{ github.event.pull_request.head.sha }}
        FIRST_PUSHED: ${{ github.event.commits[0].id }}
        SECOND_PUSHED: ${{ github.event.commits[1].id }}
      run: '"$GITHUB_ACTION_PATH/range.sh"'
