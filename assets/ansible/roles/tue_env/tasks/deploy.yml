- name: Put the tool on the host
  ansible.builtin.include_tasks: tool.yml
  when: tue_host.checksum != tue_releases[tue_host.architecture].sha256 | default('')

- name: Create the environment
  ansible.builtin.shell:
    cmd: |
      set -e
      cd
      tue-env list | grep -qxF -- "$TUE_ENV" ||
        tue-env init "--create-virtualenv=$VENV" -- "$TUE_ENV" "$FOLDER"
  environment:
    FOLDER: '{{ tue_env_dir }}'
    VENV: '{{ (tue_virtualenv | bool and not tue_pack) | lower }}'
  register: tue_init
  changed_when: tue_init.stdout != ''

- name: Bring the pack
  ansible.builtin.include_tasks: pack.yml
  when: tue_pack | length > 0

- name: Deploy
  block:
    # A run that only changes which targets are wanted lists no changes, but it does enter the history.
    - name: Sync to the lock
      ansible.builtin.shell:
        cmd: |
          set -e
          status=
          text=$(cat)
          mkdir -p "$TUE_FLEET_DIR/locks"
          echo "$text" | base64 --decode > "$TUE_FLEET_LOCK"
          before=$(tue-get history --json 2>/dev/null | cksum)
          from=$TUE_FLEET_LOCK
          if [ -f "$TUE_FLEET_PACK" ]; then from=$TUE_FLEET_PACK; fi
          tue-get sync "$from" --json ${TUE_FLEET_STRICT:+--strict} ${TUE_FLEET_PACK:+--offline} || status=$?
          if [ -z "$status" ] && [ -f "$TUE_FLEET_PACK" ]; then rm -- "$TUE_FLEET_PACK"; fi
          [ "$before" = "$(tue-get history --json 2>/dev/null | cksum)" ] || echo 'The history has a new run' >&2
          exit "${status:-0}"
        stdin: '{{ tue_lock_text }}'
      register: tue_sync
      changed_when: "'The history has a new run' in tue_sync.stderr_lines"

    - name: Check against the lock
      ansible.builtin.shell:
        cmd: tue-get check "$TUE_FLEET_LOCK" --json
      changed_when: false

    - name: Build
      ansible.builtin.command: tue-make
      changed_when: false
      when: tue_build | bool
  rescue:
    - name: Undo the sync
      ansible.builtin.command: tue-get rollback
      register: tue_undo
      changed_when: true
      when: tue_rollback_on_failure | bool and tue_sync is changed

    - name: Give up on the host
      ansible.builtin.fail:
        msg: "{{ 'nothing was rolled back' if tue_undo is skipped else 'the sync was rolled back' }}"

- name: Report
  ansible.builtin.set_fact:
    tue_result:
      changes: '{{ (tue_sync.stdout | from_json).changes }}'
      notes: '{{ (tue_sync.stdout | from_json).notes }}'
      summary: >-
        {{ (['installed the tool'] if tue_host.checksum != tue_releases[tue_host.architecture].sha256 else [])
        + (['created the environment'] if tue_init is changed else [])
        + ['synced to the lock' if tue_sync is changed else 'at the lock']
        + (['built'] if tue_build | bool else []) }}
