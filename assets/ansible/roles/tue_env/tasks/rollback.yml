# Only runs for this lock are undone, so a host that never got it keeps what it has, and a second rollback does nothing.
- name: Read the history
  ansible.builtin.shell:
    cmd: |
      if command -v tue-get > /dev/null && tue-env list | grep -qxF -- "$TUE_ENV"; then
        tue-get history --json
      else
        echo '[]'
      fi
  register: tue_history
  changed_when: false
  check_mode: false

- name: Undo the runs for this lock
  vars:
    tue_runs: '{{ tue_history.stdout | from_json }}'
    tue_last_other: >-
      {{ tue_runs | rejectattr('command', 'search', '^sync .*/' ~ tue_lock_name ~ '$')
      | map(attribute='number') | list | last | default(0) }}
    tue_undone: "{{ tue_runs | selectattr('number', 'gt', tue_last_other | int) | list | length }}"
  block:
    - name: Roll back
      ansible.builtin.command:
        argv: "{{ ['tue-get', 'rollback', '--json'] + ([tue_last_other | string] if tue_undone | int > 1 else []) }}"
      register: tue_undo
      changed_when: true
      when: tue_undone | int > 0 and not ansible_check_mode

    - name: Build
      ansible.builtin.command: tue-make
      changed_when: false
      when: tue_build | bool and tue_undo is changed

    - name: Report
      ansible.builtin.set_fact:
        tue_result:
          changes: "{{ (tue_undo.stdout | default('{}') | from_json).changes | default([]) }}"
          notes: "{{ (tue_undo.stdout | default('{}') | from_json).notes | default([]) }}"
          summary:
            - >-
              {{ 'its last run was not for this lock' if tue_undone | int == 0
              else 'would roll back' if ansible_check_mode else 'rolled back' }}
      changed_when: tue_undone | int > 0
