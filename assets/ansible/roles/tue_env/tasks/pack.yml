# A pack may be large. A host that is at the lock does not get it, and a host keeps it after a failed sync.
- name: Compare the host with the pack's lock
  ansible.builtin.shell:
    cmd: |
      set -e
      text=$(cat)
      mkdir -p "$TUE_FLEET_DIR/locks" "$TUE_FLEET_DIR/packs"
      find "$TUE_FLEET_DIR/packs" -type f ! -name "${TUE_FLEET_PACK##*/}" -delete
      echo "$text" | base64 --decode > "$TUE_FLEET_LOCK"
      if tue-get check "$TUE_FLEET_LOCK" > /dev/null 2>&1; then echo same; fi
    stdin: '{{ tue_lock_text }}'
  register: tue_compared
  changed_when: false

- name: Send the pack
  ansible.builtin.copy:
    src: '{{ tue_pack }}'
    dest: '{{ tue_own_variables.TUE_FLEET_PACK }}'
    mode: '0600'
    decrypt: false
  when: tue_compared.stdout != 'same'
