description: API documentation by Doxygen, without a build
compile: false
needs: { doxygen: doxygen }
reports:
  doxygen:
    file: html/index.html
    script: |
      {
        echo "PROJECT_NAME = \"$TUE_ENV\""
        for dir; do printf 'INPUT += "%s"\nSTRIP_FROM_PATH += "%s"\n' "$dir" "${dir%/*}"; done
        printf '%s\n' {RECURSIVE,EXTRACT_ALL,QUIET}=YES {GENERATE_LATEX,HAVE_DOT}=NO WARN_LOGFILE=warnings.txt
      } > Doxyfile
      doxygen Doxyfile || exit 2
