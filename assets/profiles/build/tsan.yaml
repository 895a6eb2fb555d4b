description: Thread sanitizer
extends: debug
compile-flags: [-fsanitize=thread, -O1]
link-flags: [-fsanitize=thread]
run-profile: thread-sanitizer
