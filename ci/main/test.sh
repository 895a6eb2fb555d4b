#!/usr/bin/env bash
# Turns the inputs into the arguments of `tue ci`, and runs it on the runner or in the image.
# shellcheck source=ci/shared/common.sh
source "$(dirname "$0")/../shared/common.sh"

here=$(realpath "$(dirname "$0")")
# The last step removes the key too, but the key need not wait for the upload of the caches.
trap 'rm -rf -- "$work/ssh"' EXIT

arguments=("--try-branch=$INPUT_DEFAULT_BRANCH" "--targets-url=$INPUT_TARGETS_URL" "--ros-distro=$INPUT_ROS_DISTRO")
if [[ -n ${RUNNER_DEBUG:-} ]]; then arguments+=(--debug); fi
if [[ -n $INPUT_PACKAGE ]]; then
    names=$(cd -- "$work/checkout" && "$tool/runtime/node" "$here/select.js")
    mapfile -t packages <<< "$names"
    arguments=("${packages[@]}" "${arguments[@]}")
fi
reports=${INPUT_JUNIT:+$(realpath -m -- "$INPUT_JUNIT")}

# The code under test has no use for the inputs.
image=$INPUT_IMAGE
unset "${!INPUT_@}"
if [[ -n $image ]]; then
    "$here/in-image.sh" "$image" "$reports" "${arguments[@]}"
else
    "$here/run-tue.sh" "$tool" "$work" "${arguments[@]}" "--junit=$reports"
fi
