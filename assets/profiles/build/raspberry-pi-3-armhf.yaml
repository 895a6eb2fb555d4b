description: Raspberry Pi 3 and Zero 2 W with a 32-bit system
arch: armhf
# The chip lacks the crypto extension.
compile-flags: [-mcpu=cortex-a53, -mfpu=neon-fp-armv8, -mfloat-abi=hard]
