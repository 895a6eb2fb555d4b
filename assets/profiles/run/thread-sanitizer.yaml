description: The sanitizers' options, with fixed addresses where the kernel allows it
extends: sanitizers
# On newer kernels, random addresses are more than older thread sanitizers can map.
wrapper: [sh, -c, 'if setarch -R true 2> /dev/null; then exec setarch -R "$@"; fi; exec "$@"', sh]
