description: clang-tidy on every compiled file, with the package's .clang-tidy if it has one
extends: debug
needs: { run-clang-tidy: clang-tidy }
reports:
  clang-tidy:
    file: findings.txt
    script: |
      status=0
      findings=$PWD/findings.txt
      for name in $TUE_PACKAGES; do
        cd "$1"
        shift
        [[ -f $TUE_BUILD_DIR/$name/compile_commands.json ]] || continue
        # From version 22 on, clang-tidy has no checks without a .clang-tidy. These are the earlier default.
        checks=()
        clang-tidy --list-checks &> /dev/null || checks=('-checks=clang-analyzer-*')
        run-clang-tidy -quiet "${checks[@]}" -p "$TUE_BUILD_DIR/$name" -extra-arg=-Wno-unknown-warning-option || status=2
      done > >(sed 's/\x1b\[[0-9;]*m//g' > "$findings")
      wait $!
      if grep -E ': (warning|error): ' "$findings"; then exit 1; fi
      exit $status
