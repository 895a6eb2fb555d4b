# Required: tue_lock, the lock file on the controller; and tue_env, the environment's name on the hosts.

# A pack of that lock on the controller. The hosts get the pack, and sync from it without a network.
tue_pack: ''

# For each architecture (amd64, arm64) a release on the controller: { file: PATH, sha256: CHECKSUM }.
tue_releases: {}

# Where a new environment goes. A relative path starts in the remote user's home.
tue_env_dir: 'ros/{{ tue_env }}'

# Give a new environment a Python virtual environment. A pack decides that by itself.
tue_virtualenv: true

# Variables for the tool on the hosts, such as http_proxy.
tue_variables: {}

# Fail where a locked version is no longer served, before anything newer is installed.
tue_strict: false

# Run tue-make afterwards.
tue_build: false

# Undo the deployment of tue_lock, on the hosts where it is the last thing that happened.
tue_rollback: false

# Undo this run's sync on a host where it, the check or the build fails.
tue_rollback_on_failure: false
