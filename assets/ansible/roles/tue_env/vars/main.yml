tue_host:
  architecture: '{{ tue_probe.stdout_lines[0] }}'
  home: '{{ tue_probe.stdout_lines[1] }}'
  path: '{{ tue_probe.stdout_lines[2] }}'
  checksum: '{{ tue_probe.stdout_lines[3] }}'
tue_dir: '{{ tue_probe.stdout_lines[1] }}/.local/share/tue/fleet'

# Base64 keeps Ansible from reading the text as a template or as data.
tue_lock_text: "{{ lookup('ansible.builtin.file', tue_lock) | b64encode }}"
# Named by its content, so that a host's history tells which lock a run was for.
tue_lock_name: "{{ (tue_lock_text | hash('sha256'))[:16] }}.lock"

# The shell tasks are fixed text. Names and paths reach them only as these variables.
tue_own_variables:
  PATH: '{{ tue_dir }}/tue-env-ts/bin:{{ tue_host.path }}:{{ tue_host.home }}/.local/bin'
  TUE_ENV: '{{ tue_env }}'
  TUE_FLEET_DIR: '{{ tue_dir }}'
  TUE_FLEET_LOCK: '{{ tue_dir }}/locks/{{ tue_lock_name }}'
  TUE_FLEET_PACK: "{{ (tue_dir ~ '/packs/' ~ tue_lock_name) if tue_pack else '' }}"
  TUE_FLEET_STRICT: "{{ 'yes' if tue_strict | bool else '' }}"
