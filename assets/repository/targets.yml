name: Targets

on: [push, pull_request]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # The review compares with the base branch.
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - name: Install tue-env-ts
        id: install
        env:
          TUE_PACKAGE: ${{ vars.TUE_PACKAGE }}
        run: npm install --global "${TUE_PACKAGE:?set this repository variable to a git or tarball URL of tue-env-ts}"
      - name: Lint
        run: tue targets lint --format github
      - name: Review
        if: ${{ !cancelled() && steps.install.outcome == 'success' && github.event_name == 'pull_request' }}
        run: tue targets review --base "origin/$GITHUB_BASE_REF" --format github

  test:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # Only the targets that a change affects are tested.
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - name: Install tue-env-ts and mmdebstrap
        env:
          TUE_PACKAGE: ${{ vars.TUE_PACKAGE }}
        run: |
          npm install --global "${TUE_PACKAGE:?set this repository variable to a git or tarball URL of tue-env-ts}"
          sudo apt-get update
          sudo apt-get install --yes mmdebstrap debian-archive-keyring
      - name: Test
        env:
          BASE: ${{ github.event.pull_request.base.sha || github.event.before }}
          DEFAULT_BRANCH: ${{ github.event.repository.default_branch }}
        run: |
          # A new branch and a forced push have no earlier commit.
          git cat-file -e "$BASE^{commit}" 2> /dev/null || BASE=origin/$DEFAULT_BRANCH
          # AppArmor restricts the runner's user namespaces, and root needs none.
          sudo --set-home env "PATH=$PATH" CI=true tue targets test --base "$BASE" --logs /tmp/target-logs
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: target-logs
          path: /tmp/target-logs
