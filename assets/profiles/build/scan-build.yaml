description: Clang's static analyzer on every compiled file
extends: debug
needs: { scan-build: clang-tools }
reports:
  scan-build:
    file: index.html
    script: |
      # This form of scan-build reads compile commands, and so also sees files that an earlier build compiled.
      # Debian has it only under a name with a version.
      analyze=$(compgen -c analyze-build | sort -V | tail -n 1) || { echo 'analyze-build is not installed'; exit 2; }
      clang=$(dirname "$(realpath "$(command -v "$analyze")")")/clang
      status=0
      echo '<!doctype html><title>scan-build</title><h1>scan-build</h1>' > index.html
      for name in $TUE_PACKAGES; do
        [[ -f $TUE_BUILD_DIR/$name/compile_commands.json ]] || continue
        result=0
        "$analyze" --cdb "$TUE_BUILD_DIR/$name/compile_commands.json" --use-analyzer "$clang" --output "$name" \
          --status-bugs || result=$?
        pages=("$name"/*/index.html)
        if [[ $pages ]]; then
          echo "<p><a href=\"$pages\">$name</a>: findings"
          status=$((status ? status : 1))
        elif ((result)); then
          echo "<p>$name: the analyzer failed"
          status=2
        else
          echo "<p>$name: no findings"
        fi >> index.html
      done
      exit $status
