#!/usr/bin/env bash
# Removes all that the action has made, apart from the tool. It runs after a failure and a cancellation too.
# shellcheck source=ci/shared/common.sh
source "$(dirname "$0")/../shared/common.sh"

trap 'rm -rf -- "$work"' EXIT
if [[ -f $work/container ]]; then docker rm --force --volumes "$(< "$work/container")" > /dev/null; fi
