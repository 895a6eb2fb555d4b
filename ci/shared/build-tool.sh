#!/usr/bin/env bash
# Builds the tool from the sources that came with the action, once in a job.
# It builds in a copy, because a local action lies in the job's checkout.
# shellcheck source=ci/shared/common.sh
source "$(dirname "$0")/../shared/common.sh"

sources=$(realpath "$(dirname "$0")/../..")
if [[ -f $tool/built-from && $(< "$tool/built-from") == "$sources" ]]; then exit 0; fi

rm -rf -- "$tool"
mkdir -p -- "$tool/runtime"
cd -- "$sources"
cp -R -- .npmrc package.json package-lock.json tsconfig.json assets bin scripts shell src targets "$tool"
cd -- "$tool"
node scripts/prepare.js
rm -rf node_modules scripts src
cp -- "$(node -p process.execPath)" runtime/node
echo "$sources" > built-from
