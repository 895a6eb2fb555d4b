# shellcheck shell=bash disable=SC2034
# What the scripts of the actions share. They keep their files in the runner's temporary folder.
set -euo pipefail

# The tool, with the Node that runs it.
tool=${RUNNER_TEMP:?}/tue-tool
# The files of one use of ci/main. The path is the same in every job, which ccache needs for its hits.
work=$RUNNER_TEMP/tue-ci

# Usage: annotate LEVEL MESSAGE. The message stays on one line, so an input in it cannot start a command.
annotate() {
    local message=${2//%/%25}
    message=${message//$'\r'/%0D}
    echo "::$1::${message//$'\n'/%0A}" >&2
}

warn() {
    annotate warning "$1"
}

fail() {
    annotate error "$1"
    exit 1
}

# Usage: set_output NAME VALUE, for a value of one line.
set_output() {
    echo "$1=$2" >> "$GITHUB_OUTPUT"
}

# git in the job's checkout, which belongs to another user when the job runs in a container.
job_git() {
    git --git-dir="$PWD/.git" "$@"
}
