- name: Look at the host
  ansible.builtin.shell:
    cmd: |
      set -e
      dpkg --print-architecture
      printf '%s\n' "$HOME" "$PATH"
      cat "$HOME/.local/share/tue/fleet/tue-env-ts/SHA256" 2>/dev/null || echo none
  register: tue_probe
  changed_when: false
  check_mode: false

- name: Work on the environment
  environment: '{{ tue_variables | combine(tue_own_variables) }}'
  block:
    - name: Choose the work
      ansible.builtin.include_tasks: "{{ 'rollback' if tue_rollback | bool else 'check' if ansible_check_mode else 'deploy' }}.yml"
