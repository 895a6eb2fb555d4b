#!/usr/bin/env bash
# Tells whether the runner has a Node that can build the tool, and can run it in a container too.
# shellcheck source=ci/shared/common.sh
source "$(dirname "$0")/../shared/common.sh"

has_fit_node() {
    command -v node > /dev/null && command -v npm > /dev/null || return 1
    node -e 'const [major, minor] = process.versions.node.split(".").map(Number);
        process.exitCode = major > 20 || (major === 20 && minor >= 5) ? 0 : 1;' || return 1
    # An image may lack these libraries.
    [[ ! $(ldd "$(node -p process.execPath)") =~ lib(node|uv|icu|atomic) ]]
}

if has_fit_node; then set_output found true; else set_output found false; fi
