import fc from 'fast-check';
import fs from 'node:fs';
import { expect, it } from 'vitest';
import { changeFrom } from '../../../src/environment/net/actions.js';
import { hasThrowawayRoot, PROJECT, world } from '../../support/world.js';

const SOURCE = 'source ~/*/.env/setup/net_setup.bash';
const SHOW = `set -u; ${SOURCE}; env | grep -E '^(ROS_|TUE_ENV_NET)' | LC_ALL=C sort | xargs`;
const FIXTURE = fs.readFileSync(`${PROJECT}/test/fixtures/net-1/net.json`, 'utf8');

// A network with no way out: both ends of each cable are inside it.
const NETWORK = `
mount -t sysfs sysfs /sys; mount -t tmpfs tmpfs /dev/shm; ip link set lo up
for n in 1 2; do
  ip link add net$n type veth peer name end$n; ip address add 10.0.$n.1/24 dev net$n
  ip link set net$n up; ip link set end$n up
done`;

function isolated(w, script, distro = 'humble') {
  const variables = { SCRIPT: `${NETWORK}\n${script}`, TUE_ENV_ROS_DISTRO: distro };
  return w.says('unshare --net --mount --ipc bash -ec "$SCRIPT"', variables);
}

// Prints whether a participant is a super client, the first peer that it finds, and its sockets.
const PROBE = `
#include <fastdds/dds/domain/DomainParticipant.hpp>
#include <fastdds/dds/domain/DomainParticipantFactory.hpp>
#include <fastdds/dds/domain/DomainParticipantListener.hpp>
#include <future>
#include <iostream>
using namespace eprosima::fastdds::dds;
using namespace eprosima::fastrtps::rtps;
struct Listener : DomainParticipantListener {
  std::promise<void> found;
  std::once_flag once;
  void on_participant_discovery(DomainParticipant*, ParticipantDiscoveryInfo&& seen) override {
    std::call_once(once, [&] { std::cout << "found " << seen.info.m_guid << std::endl; found.set_value(); });
  }
} listener;
int main(int waits, char**) {
  auto* self = DomainParticipantFactory::get_instance()->create_participant(0, PARTICIPANT_QOS_DEFAULT, &listener);
  if (!self) return 1;
  auto protocol = self->get_qos().wire_protocol().builtin.discovery_config.discoveryProtocol;
  std::cout << "super " << (protocol == DiscoveryProtocol_t::SUPER_CLIENT) << std::endl;
  if (waits > 1) listener.found.get_future().wait_for(std::chrono::seconds(15));
  _Exit(system("ss -Huan") != 0);
}`;

it('localhost uses the variable of the distro that the shell has, and reset removes the script', async () => {
  const w = await world();
  await w.ok('tue-env net localhost --dry-run');
  expect(w.list('dev/.env')).toEqual(['setup', 'targets']);
  await w.ok('tue-env net localhost');
  const on = (distro) => w.ok(SHOW, { TUE_ENV_ROS_DISTRO: distro, ROS_LOCALHOST_ONLY: '0' });
  expect(await on('jazzy')).toBe('ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST TUE_ENV_NET=localhost');
  expect(await on('humble')).toBe('ROS_LOCALHOST_ONLY=1 TUE_ENV_NET=localhost');
  expect(await on('noetic')).toMatch(/ROS_IP=127.0.0.1 .*ROS_MASTER_URI=http:\/\/localhost:11311/);
  expect(await w.ok('tue-env net reset')).toContain('no network settings');
  expect(w.has('dev/.env/setup/net_setup.bash')).toBe(false);
});

it('settings add up, and a preset outlives a reset and is replaced only on request', async () => {
  const w = await world();
  await w.ok(`tue-env net localhost; tue-env net domain 0; tue-env net server bot --super-client
    tue-env net master bot --ip 192.0.2.5; tue-env net save bot; tue-env net reset; tue-env net use bot`);
  expect(await w.ok(SHOW, { TUE_ENV_ROS_DISTRO: 'jazzy', ROS_HOSTNAME: 'old' })).toBe(
    'ROS_DISCOVERY_SERVER=bot:11811 ROS_DOMAIN_ID=0 ROS_IP=192.0.2.5 ROS_MASTER_URI=http://bot:11311 ROS_SUPER_CLIENT=TRUE TUE_ENV_NET=bot',
  );
  expect((await w.json('tue-env net localhost')).label).toBe('localhost+domain:0');
  expect(await w.fails('tue-env net save bot')).toContain('--force');
  expect((await w.json('tue-env net save bot --force')).presets).toEqual({
    bot: { localhost: true, domain: 0 },
  });
  expect(await w.fails('tue-env net use constructor')).toContain("no preset 'constructor'");
  expect((await w.json('tue-env net forget bot')).presets).toEqual({});
});

it('reads version 1, and leaves a file alone that it cannot read', async () => {
  const w = await world();
  w.write({ 'dev/.env/net.json': FIXTURE });
  expect(await w.ok('tue-env net')).toContain('Preset robot: interface wifi, domain 7');
  const edited = FIXTURE.replace('wifi', '$(id)');
  w.write({ 'dev/.env/net.json': edited });
  expect(await w.fails('tue-env net use robot')).toContain('presets.robot.interface');
  expect(w.read('dev/.env/net.json')).toBe(edited);
});

it('refuses by name every value that bash or XML could take for more than text', () => {
  const word = fc.constantFrom('interface', 'domain', 'server', 'master', 'save', 'use', 'forget');
  const plain = fc.stringMatching(/^[a-z0-9]{0,4}$/);
  fc.assert(
    fc.property(word, plain, fc.constantFrom(...' \n\'"$`;<&\\'), plain, (action, ...parts) => {
      expect(() => changeFrom([action, parts.join('')], {})).toThrow(
        `${JSON.stringify(parts.join(''))} cannot be`,
      );
    }),
  );
  expect(() => changeFrom(['domain', '233'], {})).toThrow('0 to 232');
  expect(() => changeFrom(['server', 'bot:70000'], {})).toThrow('1 to 65535');
  expect(() => changeFrom(['master', 'bot'], { ip: '$HOME' })).toThrow('"$HOME" cannot be');
  expect(() => changeFrom(['localhost'], { ip: '192.0.2.5' })).toThrow("only with 'master'");
});

it.skipIf(!hasThrowawayRoot)(
  'finds Wi-Fi and Ethernet, and their addresses, when a shell starts',
  async () => {
    const w = await world();
    const script = `
    mount -t tmpfs tmpfs /sys/class/net; cd /sys/class/net
    mkdir -p end1/device net1/{device,wireless} net2/device; echo 1 | tee {end1,net1,net2}/type >/dev/null; cd
    show() (${SOURCE}; echo "$ROS_IP")
    tue-env net interface wifi >/dev/null; show
    tue-env net interface ethernet >/dev/null; show
    ip address flush dev net2; show
    ip address add 10.0.2.9/24 dev net2; show`;
    expect(await isolated(w, script, 'noetic')).toMatch(
      /^10.0.1.1\n10.0.2.1\n.*no IPv4 address.*\n127.0.0.1\n10.0.2.9$/,
    );
  },
);

it.skipIf(!hasThrowawayRoot)('Cyclone DDS joins only the chosen interface', async () => {
  const w = await world();
  for (const name of ['net1', 'net2']) {
    const script = `tue-env net interface ${name} >/dev/null; ${SOURCE}
      CYCLONEDDS_URI+=',<Tracing><Verbosity>config</Verbosity><OutputFile>stdout</OutputFile></Tracing>' ddsperf -D 0.1 pong`;
    expect(await isolated(w, script)).toMatch(
      new RegExp(String.raw`selected interfaces: ${name} \(index \d+ priority \d+\)$`, 'm'),
    );
  }
});

it.skipIf(!hasThrowawayRoot)(
  'Fast DDS keeps to the interface and finds the server, under any folder name',
  async () => {
    const w = await world({ folder: `a b'"$(touch ran),c` });
    w.write({ 'probe.cpp': PROBE });
    await w.ok('g++ probe.cpp -o probe -lfastrtps -lfastcdr');
    const restricted = await isolated(w, `tue-env net interface net2; ${SOURCE}; ./probe`);
    expect(restricted).toContain('10.0.2.1:7410');
    expect(restricted).not.toMatch(/10\.0\.1\.1|0\.0\.0\.0:74|error/i);
    const unplugged = await isolated(
      w,
      `ip address flush dev net2; ${SOURCE}; ./probe; ddsperf -D 0.1 pong`,
    );
    expect(unplugged).toContain('127.0.0.1:7410');
    expect(unplugged).not.toMatch(/10\.0\.|0\.0\.0\.0:74|error/i);
    for (const [options, isSuper] of [
      ['10.0.2.1', 0],
      ['localhost --super-client', 1],
    ]) {
      const script = `fast-discovery-server -i 0 >/dev/null & trap "kill $!" EXIT
      tue-env net server ${options}; ${SOURCE}; ./probe wait`;
      const output = await isolated(w, script);
      expect(output).toContain('found 44.53.00.5f');
      expect(output).toContain(`super ${isSuper}`);
    }
    expect(w.has('ran')).toBe(false);
  },
  90_000,
);
