#!/usr/bin/env bash
# Sets the output `commit-range`.
# shellcheck source=ci/shared/common.sh
source "$(dirname "$0")/../shared/common.sh"

range=
if [[ -n $PULL_REQUEST_BASE ]]; then
    range=$PULL_REQUEST_BASE...$PULL_REQUEST_HEAD
elif [[ $GITHUB_EVENT_NAME == push && -n $SECOND_PUSHED ]]; then
    parents=$(job_git show --no-patch --format=%P "$FIRST_PUSHED" -- 2> /dev/null) || parents=
    if [[ -n $parents ]]; then
        # The last parent of a merge is the branch that was merged in, whose changes are not this push's work.
        range=${parents##* }...$GITHUB_SHA
    else
        warn 'The checkout has no commit from before this push, so the range is empty.'
    fi
fi
echo "The commit range is '$range'."
set_output commit-range "$range"
