#!/usr/bin/env bash
# Sets the output `packages`. Where the change cannot be told, all packages are listed.
# shellcheck source=ci/shared/common.sh
source "$(dirname "$0")/../shared/common.sh"

[[ -e .git ]] || fail 'The job has no checkout. Put actions/checkout before this action.'

tests_everything() {
    case $GITHUB_EVENT_NAME in
        schedule) return 0 ;;
        push | workflow_dispatch) [[ $GITHUB_REF == "refs/heads/$REPOSITORY_DEFAULT_BRANCH" ]] ;;
        *) return 1 ;;
    esac
}

# Prints the flag of `tue ci` for the range. `tue ci` compares the base with the checkout.
flag_for_range() {
    local base=${INPUT_COMMIT_RANGE%%..*} head=HEAD
    if [[ $INPUT_COMMIT_RANGE =~ \.\.\.?([^.].*)$ ]]; then head=${BASH_REMATCH[1]}; fi
    if job_git merge-base --is-ancestor -- "$head" HEAD 2> /dev/null && job_git merge-base -- "$base" HEAD &> /dev/null; then
        echo "--base=$base"
    else
        warn "The checkout does not hold the range '$INPUT_COMMIT_RANGE', so all packages are listed. Give actions/checkout 'fetch-depth: 0'."
        echo --all
    fi
}

flags=("--ros-distro=$INPUT_ROS_DISTRO")
if tests_everything; then
    flags+=(--all)
elif [[ -n $INPUT_COMMIT_RANGE ]]; then
    flags+=("$(flag_for_range)")
fi
packages=$("$tool/runtime/node" "$(dirname "$0")/list.js" "${flags[@]}")
set_output packages "$packages"
