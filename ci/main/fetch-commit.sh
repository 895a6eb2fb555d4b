#!/usr/bin/env bash
# Checks out GITHUB_SHA, which is the pushed commit or the merge of a pull request.
# The job's own checkout may be absent, or at another commit, so it is not used.
# shellcheck source=ci/shared/common.sh
source "$(dirname "$0")/../shared/common.sh"

server=$GITHUB_SERVER_URL
export PATH=$work/ssh/bin:$PATH GIT_TERMINAL_PROMPT=0

# The helper reads the token from its environment, so the token is in no file and no argument.
# The empty value turns off other helpers for this server, which might store the token.
# shellcheck disable=SC2016
helper='!answer() { echo username=x-access-token; echo "password=$GITHUB_TOKEN"; }; answer'
settings=(-c "credential.$server.helper=" -c "credential.$server.helper=$helper")
# Without a key, only the token can fetch a submodule that has an SSH URL.
[[ -f $work/ssh/key ]] || settings+=(-c "url.$server/.insteadOf=git@${server#*://}:")

git -c init.defaultBranch=main init --quiet -- "$work/checkout"
cd -- "$work/checkout"
git remote add origin "$server/$GITHUB_REPOSITORY"
# The branches hold the base to compare with, and builds ask for the tags.
git "${settings[@]}" fetch --quiet --tags origin '+refs/heads/*:refs/remotes/origin/*' "$GITHUB_SHA" ||
    fail "Cannot fetch the commit $GITHUB_SHA of $GITHUB_REPOSITORY. The job needs the permission 'contents: read'."
git "${settings[@]}" checkout --quiet --detach "$GITHUB_SHA"
git "${settings[@]}" submodule --quiet update --init --recursive
git --no-pager log -1 --format='Testing %H: %s'
