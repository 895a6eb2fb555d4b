#!/usr/bin/env bash
# Runs `tue ci` on the fetched commit, on the runner or in the container.
# Usage: run-tue.sh TOOL_FOLDER WORK_FOLDER [ARGUMENT OF TUE CI...]
set -euo pipefail
tool=$1
work=$2
shift 2

# An image may have its build tool from `pip install --user`.
export PATH=$work/ssh/bin:$PATH:$HOME/.local/bin
export CCACHE_DIR=$work/cache/ccache PIP_CACHE_DIR=$work/cache/pip
cd -- "$work/checkout"
exec "$tool/runtime/node" "$tool/bin/tue.js" ci "$@"
