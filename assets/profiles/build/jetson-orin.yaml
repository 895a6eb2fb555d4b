description: Jetson AGX Orin, Orin NX and Orin Nano
arch: arm64
# gcc 9 does not know -mcpu=cortex-a78ae.
compile-flags: [-march=armv8.2-a+fp16+dotprod+rcpc+crypto, -mtune=cortex-a76]
