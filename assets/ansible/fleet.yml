# What `tue deploy fleet` runs. The role's variables are in roles/tue_env/defaults/main.yml.
- name: Bring the fleet to a lock
  hosts: all
  gather_facts: false
  serial: "{{ tue_batches | default('100%') }}"
  roles:
    - tue_env
  post_tasks:
    # max_fail_percentage would cut off the batch's healthy hosts halfway, and overlook an unreachable one.
    - name: Start no further batch after a failure
      ansible.builtin.meta: end_play
      when: ansible_play_hosts | length < ansible_play_hosts_all | length
