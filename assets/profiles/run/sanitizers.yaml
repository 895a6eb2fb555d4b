description: Options for the sanitizers; a report from any process fails the run
# The user's own options come last, and so win.
variables:
  ASAN_OPTIONS: 'detect_stack_use_after_return=1:log_path="${TUE_REPORT_DIR}/sanitizer":${ASAN_OPTIONS}'
  UBSAN_OPTIONS: 'print_stacktrace=1:halt_on_error=1:log_path="${TUE_REPORT_DIR}/sanitizer":${UBSAN_OPTIONS}'
  TSAN_OPTIONS: 'second_deadlock_stack=1:log_path="${TUE_REPORT_DIR}/sanitizer":${TSAN_OPTIONS}'
reports:
  sanitizer:
    script: |
      logs=("$TUE_REPORT_DIR"/sanitizer.*)
      [[ $logs ]] || exit 0
      cat "${logs[@]}"
      ! grep -q -E '(ERROR|FATAL|SUMMARY): |runtime error: ' "${logs[@]}"
