description: Allow core dumps, and collect them
wrapper: [bash, -c, 'ulimit -S -c hard; exec -- "$@"', bash]
reports:
  core-dumps:
    script: |
      # The kernel's pattern holds for the whole machine, so it is left alone.
      pattern=$(< /proc/sys/kernel/core_pattern)
      if [[ $pattern == [/\|]* ]]; then echo "This machine sends core dumps to: $pattern"; exit 0; fi
      new=(-type f -name 'core*' -newermt "@$((TUE_STARTED - 1))" -print0)
      status=0
      while IFS= read -r -d '' file; do
        # An ELF file of type 4 is a core dump.
        [[ -f $file && $(od -A n -t x1 -N 18 "$file" | tr -d ' \n') == 7f454c46*0400 ]] || continue
        mv --backup=numbered "$file" "$TUE_REPORT_DIR/"
        echo "A program dumped core in ${file%/*}"
        status=1
      done < <(find "$PWD" -maxdepth 1 "${new[@]}"; [[ ! -d $TUE_BUILD_DIR ]] || find "$TUE_BUILD_DIR" "${new[@]}")
      exit $status
