description: Raspberry Pi 4 with a 32-bit system
arch: armhf
# The chip lacks the crypto extension.
compile-flags: [-mcpu=cortex-a72, -mfpu=neon-fp-armv8, -mfloat-abi=hard]
