description: Raspberry Pi 4 with a 64-bit system
arch: arm64
# The chip lacks the crypto extension.
compile-flags: [-mcpu=cortex-a72+nocrypto]
