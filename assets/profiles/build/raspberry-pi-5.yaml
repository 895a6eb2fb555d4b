description: Raspberry Pi 5 with a 64-bit system
arch: arm64
compile-flags: [-mcpu=cortex-a76+crypto]
