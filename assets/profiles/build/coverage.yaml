description: Line and branch coverage of the tests, by gcovr
extends: debug
compile-flags: [--coverage, -fprofile-update=atomic, -fprofile-abs-path]
link-flags: [--coverage]
needs: { gcovr: gcovr }
test-reports:
  coverage:
    file: index.html
    script: |
      # gcovr's filters are regular expressions over real paths.
      filters=()
      for dir; do filters+=(--filter "$(sed 's/[][\\.^$*+?(){}|]/\\&/g' <<< "$dir")/"); done
      # --delete resets the counts, so that the next report is of the next run.
      gcovr --root "$TUE_ENV_DIR" "${filters[@]}" --delete --print-summary \
        --html-details "$PWD/index.html" --xml "$PWD/cobertura.xml" "$TUE_BUILD_DIR" || exit 2
