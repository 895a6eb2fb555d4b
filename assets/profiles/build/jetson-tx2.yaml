description: Jetson TX2
arch: arm64
# gcc does not know the Denver cores, which run the same instructions.
compile-flags: [-mcpu=cortex-a57+crypto]
