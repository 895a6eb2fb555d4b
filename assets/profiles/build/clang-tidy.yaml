description: clang-tidy on every compiled file, with the package's .clang-tidy if it has one
extends: debug
needs: { run-clang-tidy: clang-tidy }
reports:
  clang-tidy:
    file: findings.txt
    script: |
      status=0
      for name in $TUE_PACKAGES; do
        [[ -f $TUE_BUILD_DIR/$name/compile_commands.json ]] || continue
        run-clang-tidy -quiet -p "$TUE_BUILD_DIR/$name" -extra-arg=-Wno-unknown-warning-option || status=2
      done > >(sed 's/\x1b\[[0-9;]*m//g' > findings.txt)
      wait $!
      if grep -E ': (warning|error): ' findings.txt; then exit 1; fi
      exit $status
