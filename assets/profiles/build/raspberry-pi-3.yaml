description: Raspberry Pi 3 and Zero 2 W with a 64-bit system
arch: arm64
# The chip lacks the crypto extension.
compile-flags: [-mcpu=cortex-a53+nocrypto]
