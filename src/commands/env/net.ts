import { isDeepStrictEqual } from 'node:util';
import { Flags } from '@oclif/core';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, envFlag, jsonFlag, wordsOf } from '../../cli/flags.js';
import type { Environment } from '../../environment/environment.js';
import { changeFrom, NET_ACTIONS } from '../../environment/net/actions.js';
import { withDaemonRestart } from '../../environment/net/daemon.js';
import { labelOf } from '../../environment/net/setup-script.js';
import { changeNet, readNet } from '../../environment/net/store.js';
import { openEnvironment } from '../../environment/registry.js';
import { refreshShell } from '../../host/calling-shell.js';
import { Host } from '../../host/process.js';
import { refuseSudoOnUserFolders } from '../../host/user.js';
import type { NetFile, NetSettings } from '../../schema/net.js';

const FORMS = [...NET_ACTIONS].map(([word, { argument }]) =>
  argument ? `${word} ${argument}` : word,
);

function describe({ localhost, interface: name, domain, server, master }: NetSettings): string {
  const parts = [
    localhost && 'localhost only',
    name && `interface ${name}`,
    domain !== undefined && `domain ${domain}`,
    server && `discovery server ${server.address}${server.superClient ? ' as super client' : ''}`,
    master && `master ${master.uri}${master.ip ? ` with IP ${master.ip}` : ''}`,
  ];
  return parts.filter(Boolean).join(', ') || 'no network settings';
}

export default class Net extends TueCommand {
  static override summary = 'Show or choose the network that ROS uses in an environment';
  static override description = `The choice is kept, so new terminals have it too. A running ROS 2 daemon is restarted. With no arguments, this shows it and the presets.\n\nActions: ${FORMS.join(', ')}.`;
  static override usage = 'env net [ACTION [VALUE]]';
  static override examples = [
    'tue-env net localhost',
    'tue-env net interface wifi',
    'tue-env net server robot.local --super-client',
    'tue-env net save robot',
  ];
  static override strict = false;
  static override flags = {
    'super-client': Flags.boolean({ summary: "With 'server': discover all nodes and topics" }),
    ip: Flags.string({
      summary: "With 'master': this machine's address; otherwise the interface's",
      helpValue: 'IP',
    }),
    force: Flags.boolean({ summary: "With 'save': replace a preset of that name" }),
    ...envFlag,
    ...dryRunFlag,
    ...jsonFlag,
  };
  static override words = [...NET_ACTIONS.keys()];

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Net);
    const change = changeFrom(wordsOf(raw), flags);
    const environment = openEnvironment(flags.env);
    const current = readNet(environment);
    if (!change) return this.show(environment, 'has', current);
    const planned = change(current);
    if (flags['dry-run']) return this.show(environment, 'would have', planned);

    refuseSudoOnUserFolders([environment.dir]);
    const host = new Host(this.reporter);
    const store = (): Promise<NetFile> => changeNet(environment, host, change);
    const isSame = isDeepStrictEqual(current.settings, planned.settings);
    const net = await (isSame ? store() : withDaemonRestart(environment, host, store));
    refreshShell(environment);
    this.show(environment, 'now has', net);
  }

  private show(environment: Environment, verb: string, net: NetFile): void {
    const { settings, preset = null, presets } = net;
    const label = labelOf(net) ?? null;
    const presetLines = Object.entries(presets).map(([name, saved]) => {
      const mark = name === preset ? ' (in use)' : '';
      return `Preset ${name}${mark}: ${describe(saved)}`;
    });
    this.render({ environment: environment.name, label, settings, preset, presets }, () => [
      `The environment '${environment.name}' ${verb}: ${describe(settings)}`,
      ...presetLines,
    ]);
  }
}
