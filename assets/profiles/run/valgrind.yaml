description: Valgrind's memory checker, on the program and all that it starts
needs: { valgrind: valgrind }
wrapper:
  - valgrind
  - --quiet
  - --leak-check=full
  - --show-leak-kinds=definite
  - --fullpath-after=
  - --trace-children=yes
  - --trace-children-skip=*/cc,*/c++,*/gcc,*/g++,*/ccache
  - --log-file=${TUE_REPORT_DIR}/valgrind.%p.log
reports:
  valgrind:
    script: |
      # Shells, Python and ctest are traced too. Only a log with a frame outside the system's folders counts.
      status=0
      for log in "$TUE_REPORT_DIR"/valgrind.*.log; do
        if [[ ! -s $log ]]; then
          rm "$log"
        elif grep -q -P ' (at|by) 0x.* \((in )?/(?!(usr|lib|lib64|bin|build|opt/ros)/)' "$log"; then
          cat "$log"
          status=1
        fi
      done
      exit $status
