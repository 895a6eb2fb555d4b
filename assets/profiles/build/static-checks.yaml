description: cppcheck, ShellCheck and xmllint on the sources, without a build
compile: false
needs: { cppcheck: cppcheck, shellcheck: shellcheck, xmllint: libxml2-utils }
reports:
  cppcheck:
    file: findings.txt
    script: |
      find "$@" -name .git -prune -o -type f -regex '.*\.\(c\|cc\|cpp\|cxx\)' -print > files.txt
      : > findings.txt
      [[ -s files.txt ]] || exit 0
      includes=()
      for dir; do [[ ! -d $dir/include ]] || includes+=(-I "$dir/include"); done
      cppcheck --quiet -j "$(nproc)" --enable=warning,performance,portability --inline-suppr --template=gcc \
        --library=googletest --suppress=unknownMacro "${includes[@]}" --file-list=files.txt \
        --output-file=findings.txt || exit 2
      ! grep . findings.txt
  shellcheck:
    file: findings.txt
    script: |
      find "$@" -name .git -prune -o -type f \( -name '*.sh' -o -name '*.bash' \) -print0 |
        xargs -0 -r shellcheck --format=gcc --severity=warning --exclude=SC2148 > findings.txt || [[ -s findings.txt ]] || exit 2
      ! grep . findings.txt
  xmllint:
    file: findings.txt
    script: |
      find "$@" -name .git -prune -o -type f -regex '.*\.\(xml\|launch\|urdf\|xacro\)' -print0 |
        xargs -0 -r xmllint --noout --nonet --nowarning 2> findings.txt || [[ -s findings.txt ]] || exit 2
      ! grep . findings.txt
