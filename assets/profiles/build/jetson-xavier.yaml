description: Jetson AGX Xavier and Xavier NX
arch: arm64
# gcc 9 does not know -mcpu=carmel.
compile-flags: [-march=armv8.2-a+fp16+crypto]
