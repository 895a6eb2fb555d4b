#!/usr/bin/env bash
# Runs `tue ci` in a container, as the image's own user.
# Files are copied in and out, and not mounted, so no file of the runner changes its owner.
# Usage: in-image.sh IMAGE REPORTS_FOLDER [ARGUMENT OF TUE CI...]
# shellcheck source=ci/shared/common.sh
source "$(dirname "$0")/../shared/common.sh"

image=$1
reports=$2
shift 2
inside=/opt/tue-ci

# What `tue ci` and the recipes read of a job. docker takes the values from this script's environment.
passed_on=(
    GITHUB_ACTIONS GITHUB_API_URL GITHUB_BASE_REF GITHUB_EVENT_NAME GITHUB_HEAD_REF GITHUB_REF GITHUB_REF_NAME
    GITHUB_REF_TYPE GITHUB_REPOSITORY GITHUB_SERVER_URL GITHUB_SHA GITHUB_TOKEN
)

has_version() {
    [[ ${image##*/} == *[:@]* ]]
}

# Prints the images to try, the best first. The images of tue-env have a tag for each branch and architecture.
candidates() {
    if has_version; then
        echo "$image"
        return
    fi
    local architecture=amd64 branch=${GITHUB_BASE_REF:-$GITHUB_REF_NAME}
    if [[ $(uname -m) == aarch64 ]]; then architecture=arm64; fi
    if [[ $branch != "$REPOSITORY_DEFAULT_BRANCH" ]]; then
        branch=${branch,,}
        echo "$image:${branch//\//_}-$architecture"
    fi
    echo "$image:latest-$architecture"
    echo "$image:latest"
}

# Prints the image that it has pulled.
pull() {
    local names name
    mapfile -t names < <(candidates)
    for name in "${names[@]}"; do
        if docker pull --quiet "$name" >&2; then
            echo "$name"
            return
        fi
    done
    # An earlier step may have built the image.
    if has_version && docker image inspect "$image" &> /dev/null; then
        echo "$image"
        return
    fi
    fail "Cannot pull any of: ${names[*]}."
}

copy_in() {
    cp -- "$GITHUB_EVENT_PATH" "$work/event.json"
    cp -- "$(dirname "$0")/run-tue.sh" "$work"
    mkdir -- "$work/reports"
    touch -- "$work/summary.md"
    docker cp "$work" "$container:$inside"
    docker cp "$tool" "$container:$inside/tool"
    local user group
    user=$(docker exec "$container" id -u)
    group=$(docker exec "$container" id -g)
    docker exec --user=0 "$container" chown -R "$user:$group" "$inside"
}

copy_out() {
    docker exec "$container" cat "$inside/summary.md" >> "$GITHUB_STEP_SUMMARY"
    if [[ -n $reports ]]; then
        mkdir -p -- "$reports"
        docker cp "$container:$inside/reports/." "$reports"
    fi
    rm -rf -- "$work/cache"
    docker cp "$container:$inside/cache" "$work/cache" || warn 'The caches could not be copied out of the container.'
}

pulled=$(pull)
echo "Testing in $pulled"
container=$(docker run --detach --init --entrypoint=sleep "$pulled" infinity)
# clean-up.sh removes the container, also when this script is killed.
echo "$container" > "$work/container"
copy_in

variables=("${passed_on[@]}" CI=true "GITHUB_EVENT_PATH=$inside/event.json" "GITHUB_STEP_SUMMARY=$inside/summary.md")
status=0
docker exec "${variables[@]/#/--env=}" "$container" \
    "$inside/run-tue.sh" "$inside/tool" "$inside" "$@" "--junit=$inside/reports" || status=$?
copy_out
exit "$status"
