description: Jetson Nano and TX1, but not Orin Nano
arch: arm64
compile-flags: [-mcpu=cortex-a57+crypto]
