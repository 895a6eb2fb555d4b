#!/usr/bin/env bash
# Refuses a job that cannot test the right commit, and names the cache.
# shellcheck source=ci/shared/common.sh
source "$(dirname "$0")/../shared/common.sh"

# With these events, GITHUB_SHA is a commit of the base repository's own branch, and not the change.
is_about_another_commit() {
    case $GITHUB_EVENT_NAME in
        pull_request_target | issue_comment) return 0 ;;
        workflow_run) [[ $EARLIER_RUN_COMMIT != "$GITHUB_SHA" ]] ;;
        *) return 1 ;;
    esac
}

# Usage: key_part TEXT. A cache key may hold no comma, and has a limited length.
key_part() {
    local plain=${1//[^A-Za-z0-9_.-]/_}
    echo "${plain:0:150}"
}

if is_about_another_commit; then
    fail "The commit of this $GITHUB_EVENT_NAME job is not the change that started it. Start the workflow with pull_request or push."
fi
command -v git > /dev/null || fail 'The runner has no git.'
if [[ -n $INPUT_IMAGE ]]; then
    [[ $INPUT_IMAGE =~ ^[A-Za-z0-9][A-Za-z0-9_./:@-]*$ ]] || fail "'$INPUT_IMAGE' is not the name of an image."
    command -v docker > /dev/null || fail "There is no docker to run $INPUT_IMAGE. To test on the runner itself, set image: ''."
fi

rm -rf -- "$work"
mkdir -m 700 -- "$work"
mkdir -p -- "$work/cache/ccache" "$work/cache/pip"

platform=${INPUT_IMAGE:-$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)}
platform_key=tue-ci/$(key_part "$platform-$(uname -m)-$INPUT_ROS_DISTRO")/
set_output cache-dir "$work/cache"
set_output platform-key "$platform_key"
set_output package-key "$platform_key$(key_part "$INPUT_PACKAGE")/"
