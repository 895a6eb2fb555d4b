#!/usr/bin/env bash
# Scripts written for tue-env call its recipe parser under this name. The run that started them answers.
# shellcheck source=shell/calls.bash
source "${BASH_SOURCE[0]%/*}/calls.bash"
_tue_call parse-recipe "$@" || exit 1
