import { createHash } from 'node:crypto';
import path from 'node:path';
import { shellQuote } from '../../base/text.js';
import { ARCHIVE_DISTRO, ROS_1_DISTROS } from '../../ros/distros.js';
import type { NetFile, NetSettings } from '../../schema/net.js';
import { ADDRESS, cycloneConfig, fastDdsProfile } from './dds.js';

const BEFORE_HUMBLE = ['dashing', 'eloquent', 'foxy', 'galactic'];
/** A shell without a distro may hold anything, and Debian's archive has both versions of ROS. */
const MIXED = [ARCHIVE_DISTRO, ''];
const BEFORE_IRON = [...BEFORE_HUMBLE, 'humble', ...MIXED];

/** The kinds of interface, each with the bash test for the interface folder in `$dir`. */
export const INTERFACE_KINDS: ReadonlyMap<string, string> = new Map([
  ['wifi', '-e $dir/wireless || -e $dir/phy80211'],
  // Bridges and tunnels have no device, and CAN buses and modems have another type.
  [
    'ethernet',
    '-e $dir/device && ! -e $dir/wireless && ! -e $dir/phy80211 && $(<"$dir/type") == 1',
  ],
]);

function indent(lines: readonly string[]): string[] {
  return lines.map((line) => `    ${line}`);
}

function set(name: string, value: string | number): string {
  return `export ${name}=${shellQuote(String(value))}`;
}

/** Bash for the text, with the value of a variable in place of each marker. */
function filledIn(text: string, marker: string, variable: string): string {
  return text.split(marker).map(shellQuote).join(`"$${variable}"`);
}

function byDistro(
  ...branches: [distros: readonly string[] | 'others', lines: readonly string[]][]
): string[] {
  const arms = branches.flatMap(([distros, lines]) => [
    `${distros === 'others' ? '*' : distros.map(shellQuote).join(' | ')})`,
    ...indent([...lines, ';;']),
  ]);
  return ['case ${TUE_ENV_ROS_DISTRO-} in', ...indent(arms), 'esac'];
}

function findInterface(wanted: string): string[] {
  const test = INTERFACE_KINDS.get(wanted);
  const lookUp = [
    `address=$(PATH=$PATH:/usr/sbin:/sbin ip -4 -o address show dev "$name" up 2>/dev/null) || :`,
    `if [[ $address =~ inet\\ ([0-9.]+) ]]; then address=\${BASH_REMATCH[1]}; else address=; fi`,
  ];
  const search = [
    'local dir',
    'for dir in /sys/class/net/*; do',
    ...indent([
      'name=${dir##*/}',
      `[[ $name =~ ^[A-Za-z0-9_.+-]+$ && (${test}) ]] || continue`,
      ...lookUp,
      '[[ -z $address ]] || break',
    ]),
    'done',
  ];
  return [
    `local name=${shellQuote(wanted)} address=`,
    ...(test ? search : lookUp),
    'if [[ -z $address ]]; then',
    ...indent([
      `echo ${shellQuote(`tue-env: found no IPv4 address on ${wanted}, so ROS uses the loopback interface`)} >&2`,
      'name=lo address=127.0.0.1',
    ]),
    'fi',
  ];
}

/** A profile is named by its content and never changes, so shells that are open already keep a valid one. */
function useProfile(settings: NetSettings, dir: string): string[] {
  const xml = fastDdsProfile(settings);
  if (!xml) return [];
  const hash = createHash('sha256').update(xml).digest('hex').slice(0, 12);
  const stem = shellQuote(path.join(dir, `fastdds-${hash}`));
  return [
    `local profile=${stem}${settings.interface ? '-$address' : ''}.xml`,
    'if [[ ! -s $profile ]]; then',
    `    printf '%s\\n' ${filledIn(xml, ADDRESS, 'address')} >|"$profile.$$" && command mv -f -- "$profile.$$" "$profile"`,
    'fi',
    'export FASTRTPS_DEFAULT_PROFILES_FILE=$profile FASTDDS_DEFAULT_PROFILES_FILE=$profile',
  ];
}

function ros1Lines({ localhost, interface: name, master }: NetSettings): string[] {
  if (localhost) {
    return ['export ROS_MASTER_URI=http://localhost:11311 ROS_IP=127.0.0.1', 'unset ROS_HOSTNAME'];
  }
  const ip = master?.ip ?? (name && '$address');
  // ROS_HOSTNAME would win over ROS_IP.
  return [
    ...(master ? [set('ROS_MASTER_URI', master.uri)] : []),
    ...(ip ? [`export ROS_IP=${ip}`, 'unset ROS_HOSTNAME'] : []),
  ];
}

const LOCALHOST = [
  'unset ROS_DISCOVERY_SERVER ROS_SUPER_CLIENT ROS_STATIC_PEERS ROS_LOCALHOST_ONLY ROS_AUTOMATIC_DISCOVERY_RANGE',
  ...byDistro(
    [MIXED, ['export ROS_LOCALHOST_ONLY=1 ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST']],
    [[...BEFORE_HUMBLE, 'humble', ...ROS_1_DISTROS], ['export ROS_LOCALHOST_ONLY=1']],
    ['others', ['export ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST']],
  ),
];

function ros2Lines(settings: NetSettings, dir: string): string[] {
  const { localhost, interface: name, domain, server } = settings;
  const lines = domain === undefined ? [] : [set('ROS_DOMAIN_ID', domain)];
  if (localhost) return [...lines, ...LOCALHOST];
  if (name || server) lines.push('unset ROS_LOCALHOST_ONLY ROS_AUTOMATIC_DISCOVERY_RANGE');
  if (name) {
    const cyclone = (before09: boolean): string[] => [
      `export CYCLONEDDS_URI=${filledIn(cycloneConfig('{name}', { before09 }), '{name}', 'name')}`,
    ];
    lines.push(...byDistro([BEFORE_HUMBLE, cyclone(true)], ['others', cyclone(false)]));
  }
  if (server) lines.push(set('ROS_DISCOVERY_SERVER', server.address));
  if (server && !server.superClient) lines.push('unset ROS_SUPER_CLIENT');
  if (!server?.superClient) return [...lines, ...useProfile(settings, dir)];
  // Older releases of Fast DDS do not know the variable, and version 3 no longer reads this list of servers.
  return [
    ...lines,
    'export ROS_SUPER_CLIENT=TRUE',
    ...byDistro(
      [[...BEFORE_IRON, 'iron'], useProfile(settings, dir)],
      ['others', useProfile({ interface: name }, dir)],
    ),
  ];
}

/** A short name for the settings, for the prompt. Undefined where there are none. */
export function labelOf({ preset, settings }: NetFile): string | undefined {
  const { localhost, interface: name, domain, server, master } = settings;
  const parts = [
    localhost && 'localhost',
    name,
    server && `server@${server.address.split(':')[0]}`,
    master && `master@${/\/\/([^:]+)/.exec(master.uri)?.[1]}`,
    domain !== undefined && `domain:${domain}`,
  ].filter(Boolean);
  return parts.length === 0 ? undefined : (preset ?? parts.join('+'));
}

/** The bash that applies the settings. The distro and the address can change later, so the script looks them up. */
export function setupScript(net: NetFile, profilesDir: string): string | undefined {
  const { settings } = net;
  const label = labelOf(net);
  if (label === undefined) return undefined;
  const ros1 = ros1Lines(settings);
  // A master that the user has named applies on ROS 2 distros too, because a bridge needs it.
  const isForRos1Only = !settings.master && ros1.length > 0;
  const body = [
    ...(settings.interface ? findInterface(settings.interface) : []),
    ...(isForRos1Only ? byDistro([[...ROS_1_DISTROS, ...MIXED], ros1]) : ros1),
    ...ros2Lines(settings, profilesDir),
    set('TUE_ENV_NET', label),
  ];
  return [
    "# Written by 'tue env net', which replaces any change made here.",
    '_tue_env_net() {',
    ...indent(body),
    '}',
    '_tue_env_net',
    'unset -f _tue_env_net\n',
  ].join('\n');
}
