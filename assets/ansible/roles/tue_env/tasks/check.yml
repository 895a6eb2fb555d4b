# The script reads its input first: Ansible fails a task that ends with some of it unread.
- name: Look for drift
  ansible.builtin.shell:
    cmd: |
      set -e
      text=$(cat)
      missing() {
        printf '{"drift": [{"kind": "%s", "message": "the %s is not on this host"}]}' "$1" "$1"
        exit 1
      }
      command -v tue-get > /dev/null || missing tool
      tue-env list | grep -qxF -- "$TUE_ENV" || missing environment
      lock=$(mktemp)
      trap 'rm -f "$lock"' EXIT
      echo "$text" | base64 --decode > "$lock"
      tue-get check "$lock" --json
    stdin: '{{ tue_lock_text }}'
  register: tue_check
  check_mode: false
  changed_when: tue_check.rc == 1
  failed_when: tue_check.stdout is not match('[{]\s*"drift"')

- name: Report
  ansible.builtin.set_fact:
    tue_result:
      drift: '{{ (tue_check.stdout | from_json).drift }}'
      summary: "{{ [] if tue_check is changed else ['at the lock'] }}"
