- name: Find a release for the host
  ansible.builtin.fail:
    msg: >-
      this host is {{ tue_host.architecture }}, and there is a release only for
      {{ tue_releases | join(', ') or 'no architecture' }}; name one for it with --release, or in tue_releases
  when: tue_host.architecture not in tue_releases

- name: Send the tool
  ansible.builtin.copy:
    src: '{{ tue_releases[tue_host.architecture].file }}'
    dest: '{{ tue_dir }}/incoming/'
    mode: '0644'
    decrypt: false
  register: tue_sent

# The old tool stays until the new one has run here.
- name: Unpack the tool
  ansible.builtin.shell:
    cmd: |
      set -e
      cd "$TUE_FLEET_DIR"
      trap 'rm -rf incoming' EXIT
      if [ "$(sha256sum < "$TARBALL")" != "$SHA256  -" ]; then
        echo 'error: the release does not have the given checksum' >&2
        exit 1
      fi
      tar --extract --gzip --no-same-owner --directory=incoming < "$TARBALL"
      incoming/tue-env-ts/bin/tue --version
      echo "$SHA256" > incoming/tue-env-ts/SHA256
      if [ -e tue-env-ts ]; then mv -T tue-env-ts incoming/old; fi
      mv -T incoming/tue-env-ts tue-env-ts
  environment:
    TARBALL: '{{ tue_sent.dest | default(tue_sent.path) }}'
    SHA256: '{{ tue_releases[tue_host.architecture].sha256 }}'
  changed_when: true
