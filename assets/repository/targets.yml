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
