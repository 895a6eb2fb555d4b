description: Address and undefined behaviour sanitizers
extends: debug
compile-flags: ['-fsanitize=address,undefined', -fno-sanitize-recover=all, -fno-omit-frame-pointer]
link-flags: ['-fsanitize=address,undefined']
run-profile: sanitizers
