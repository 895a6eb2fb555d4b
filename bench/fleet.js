// What `tue deploy fleet` costs the controller for each host, with users behind a real sshd as the hosts.
import fs from 'node:fs';
import { writeFiles } from './files.js';
import { run } from './measure.js';

/** In an overlay of the box, where the hosts' users can read. */
const DIR = '/opt/fleet';
const GROUPS = { alone: ['r0'], several: ['r1', 'r2', 'r3', 'r4', 'r5'] };

/** SSH's shared connections detach themselves. As their reaper, this still counts their CPU time. */
const TIMER = `
import contextlib, ctypes, os, subprocess, sys, time
PR_SET_CHILD_SUBREAPER = 36
ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1)
started = time.monotonic()
subprocess.run(sys.argv[1:], stdout=sys.stderr, check=True)
wall = time.monotonic() - started
with contextlib.suppress(ChildProcessError):
    while True: os.wait()
print(wall, os.times().children_user + os.times().children_system)`;

function repository(name, files) {
  const dir = `${DIR}/${name}`;
  writeFiles(dir, files);
  for (const words of ['init --quiet', 'add .', 'commit --quiet -m First']) {
    run(['git', '-C', dir, ...words.split(' ')]);
  }
  return `file://${dir}`;
}

function writeLock() {
  const url = repository('tools', { README: 'One small repository\n' });
  const targets = repository('targets', { 'tools/install.yaml': `- type: git\n  url: ${url}\n` });
  run(['git', 'config', '--system', 'safe.directory', '*']);
  run([
    'tue-env',
    'init',
    'robot',
    `${DIR}/robot`,
    `--targets-url=${targets}`,
    '--create-virtualenv=false',
  ]);
  run(['tue-get', 'install', 'tools', '--env', 'robot']);
  run(['tue-get', 'lock', '--output', `${DIR}/tue.lock`, '--env', 'robot']);
}

function startHosts() {
  for (const key of ['key', 'host_key']) {
    run(['ssh-keygen', '-q', '-t', 'ed25519', '-N', '', '-f', `${DIR}/${key}`]);
  }
  for (const user of Object.values(GROUPS).flat()) {
    run(['useradd', '--create-home', '--home-dir', `${DIR}/${user}`, '--password', '*', user]);
  }
  const groups = Object.entries(GROUPS).map(
    ([group, users]) => `[${group}]\n${users.join('\n')}\n`,
  );
  writeFiles(DIR, {
    known_hosts: `127.0.0.1 ${fs.readFileSync(`${DIR}/host_key.pub`, 'utf8')}`,
    sshd_config: `ListenAddress 127.0.0.1\nHostKey ${DIR}/host_key\nPidFile ${DIR}/sshd.pid\nStrictModes no
      AuthorizedKeysFile ${DIR}/key.pub\nPasswordAuthentication no\nSubsystem sftp internal-sftp\n`,
    'hosts.ini': `${groups.join('')}[all:vars]
ansible_host=127.0.0.1
ansible_user={{inventory_hostname}}
ansible_python_interpreter=/usr/bin/python3
ansible_ssh_executable=/usr/bin/ssh
ansible_ssh_private_key_file=${DIR}/key
ansible_ssh_args=-F none -o ControlMaster=auto -o ControlPersist=10 -o UserKnownHostsFile=${DIR}/known_hosts
tue_virtualenv=false
`,
  });
  // The box has mounts and a loopback of its own, so the machine's /run and port 22 stay as they are.
  run(['mount', '-t', 'tmpfs', 'tmpfs', '/run']);
  fs.mkdirSync('/run/sshd', 0o755);
  run(['/usr/sbin/sshd', '-f', `${DIR}/sshd_config`]);
}

const loopbackBytes = () => Number(/ lo: *(\d+)/.exec(fs.readFileSync('/proc/net/dev', 'utf8'))[1]);

function costOf(command) {
  const [alone, several] = Object.keys(GROUPS).map((group) => {
    const before = loopbackBytes();
    // With a cache of its own, each group's first run packs the tool, so that this drops out of the difference.
    const { stdout } = run(
      ['python3', '-c', TIMER, ...command, '--inventory', `${DIR}/hosts.ini`, '--limit', group],
      {
        env: { ...process.env, XDG_CACHE_HOME: `${DIR}/cache-${group}` },
      },
    );
    const [wall, cpu] = stdout.split(' ').map(Number);
    return { wall, cpu, megabytes: (loopbackBytes() - before) / 1e6 };
  });
  return {
    'wall, one host': alone.wall,
    'CPU, one host': alone.cpu,
    'CPU, each further': (several.cpu - alone.cpu) / (GROUPS.several.length - 1),
    'traffic, a host': several.megabytes / GROUPS.several.length,
  };
}

/** A first deployment cannot be repeated. So this function measures, and its comparisons return the stored figures. */
export function fleet() {
  writeLock();
  startHosts();
  try {
    const deploy = ['tue', 'deploy', 'fleet', '--lock', `${DIR}/tue.lock`, '--remote-env', 'robot'];
    const ping = [
      'ansible',
      'all',
      '--module-name',
      'ping',
      '--extra-vars',
      'ansible_pipelining=true',
    ];
    costOf(ping);
    const floor = costOf(ping);
    const runs = { first: deploy, unchanged: deploy, check: [...deploy, '--check'] };
    return Object.entries(runs).flatMap(([name, command]) =>
      Object.entries(costOf(command)).map(([figure, value]) => ({
        work: `${name}: ${figure}`,
        ours: () => value,
        baselineName: 'ansible -m ping',
        baseline: () => floor[figure],
        rounds: 1,
        unit: figure.startsWith('traffic') ? 'MB' : 's',
      })),
    );
  } finally {
    process.kill(Number(fs.readFileSync(`${DIR}/sshd.pid`, 'utf8')));
  }
}
