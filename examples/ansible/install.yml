# Installs panelsync on every host of the inventory, and has each pull the same repository:
#   ansible-playbook -i inventory install.yml -e deb=panelsync_0.1.0_amd64.deb -e url=https://git.example.org/state.git
# For an SSH URL, add: -e ssh_key=deploy_key -e known_hosts=known_hosts
- name: Install panelsync
  hosts: all
  become: true
  gather_facts: false
  tasks:
    - name: Copy the package
      ansible.builtin.copy:
        src: "{{ deb }}"
        dest: /var/cache/panelsync.deb
        mode: "0644"

    - name: Install the package
      ansible.builtin.apt:
        deb: /var/cache/panelsync.deb

    - name: Install the deploy key
      when: ssh_key is defined
      ansible.builtin.copy:
        src: "{{ ssh_key }}"
        dest: /etc/panelsync/deploy_key
        mode: "0600"
      diff: false
      notify: Restart panelsync

    - name: Trust the git server's host keys
      when: known_hosts is defined
      ansible.builtin.blockinfile:
        path: /etc/ssh/ssh_known_hosts
        block: "{{ lookup('file', known_hosts) }}"
        marker: "# {mark} panelsync"
        create: true
        mode: "0644"

    - name: Write the config
      ansible.builtin.copy:
        dest: /etc/panelsync/config.toml
        mode: "0600"
        content: |
          [git]
          url = {{ url | to_json }}
          {% if ssh_key is defined %}
          ssh_key = "/etc/panelsync/deploy_key"
          {% endif %}
      # The URL may hold a token.
      diff: false
      notify: Restart panelsync

    - name: Run the daemon
      ansible.builtin.systemd:
        name: panelsync
        enabled: true
        state: started

  handlers:
    - name: Restart panelsync
      ansible.builtin.systemd:
        name: panelsync
        state: restarted
