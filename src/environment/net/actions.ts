import { isDeepStrictEqual } from 'node:util';
import type * as z from 'zod';
import { TueError } from '../../base/error.js';
import { didYouMean } from '../../base/suggest.js';
import { isDirectory, listDirectory } from '../../host/files.js';
import { netValues, type NetFile, type NetSettings } from '../../schema/net.js';
import { INTERFACE_KINDS, labelOf } from './setup-script.js';

export interface NetOptions {
  'super-client'?: boolean;
  ip?: string;
  force?: boolean;
}

type Change = (net: NetFile) => NetFile;

interface Action {
  argument?: string;
  option?: keyof NetOptions;
  prepare: (value: string, options: NetOptions) => Change;
}

function checked<Value>(
  schema: z.ZodType<Value>,
  what: string,
  typed: string,
  value: unknown = typed,
): Value {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw new TueError('usage', `${JSON.stringify(typed)} cannot be ${what}: ${issue?.message}`);
}

function withPort(address: string, port: number): string {
  return /:\d+$/.test(address) ? address : `${address}:${port}`;
}

function choices(word: string, known: readonly string[]): string {
  return didYouMean(word, known) ?? `There are: ${known.join(', ') || 'none'}.`;
}

function adjust(change: (settings: NetSettings) => NetSettings): Change {
  return (net) => ({ ...net, preset: undefined, settings: change(net.settings) });
}

/** A setting that reaches other machines switches `localhost` off. */
function reachOut(part: NetSettings): Change {
  return adjust((settings) => {
    const changed = { ...settings, ...part };
    delete changed.localhost;
    return changed;
  });
}

function chooseInterface(typed: string): Change {
  const name = checked(netValues.interface, 'the name of an interface', typed);
  const present = listDirectory('/sys/class/net').filter((entry) =>
    isDirectory(`/sys/class/net/${entry}`),
  );
  const known = [...INTERFACE_KINDS.keys(), ...present];
  if (known.includes(name)) return reachOut({ interface: name });
  throw new TueError('environment', `this machine has no interface '${name}'`, {
    hint: choices(name, known),
  });
}

function chooseDomain(typed: string): Change {
  const value = /^\d+$/.test(typed) ? Number(typed) : typed;
  const domain = checked(netValues.domain, 'a domain id', typed, value);
  return adjust((settings) => ({ ...settings, domain }));
}

function chooseServer(typed: string, options: NetOptions): Change {
  const address = checked(netValues.server, 'a discovery server', typed, withPort(typed, 11811));
  return reachOut({ server: { address, superClient: options['super-client'] ?? false } });
}

function chooseMaster(typed: string, { ip }: NetOptions): Change {
  const address = withPort(typed.replace(/^http:\/\/|\/$/g, ''), 11311);
  const uri = checked(netValues.master, 'a ROS master', typed, `http://${address}`);
  return reachOut({
    master: ip === undefined ? { uri } : { uri, ip: checked(netValues.ip, 'the ROS IP', ip) },
  });
}

function presetOf({ presets }: NetFile, name: string): NetSettings {
  const settings = Object.hasOwn(presets, name) ? presets[name] : undefined;
  if (settings) return settings;
  throw new TueError('environment', `there is no preset '${name}'`, {
    hint: choices(name, Object.keys(presets)),
  });
}

function save(net: NetFile, name: string, { force }: NetOptions): NetFile {
  if (labelOf(net) === undefined) {
    throw new TueError('environment', 'there are no network settings to save');
  }
  const differs =
    Object.hasOwn(net.presets, name) && !isDeepStrictEqual(net.presets[name], net.settings);
  if (differs && !force) {
    throw new TueError('environment', `there is a preset '${name}' already, with other settings`, {
      hint: 'Add --force to replace it.',
    });
  }
  return { ...net, preset: name, presets: { ...net.presets, [name]: net.settings } };
}

function use(net: NetFile, name: string): NetFile {
  return { ...net, preset: name, settings: presetOf(net, name) };
}

function forget(net: NetFile, name: string): NetFile {
  presetOf(net, name);
  const presets = Object.fromEntries(
    Object.entries(net.presets).filter(([other]) => other !== name),
  );
  return { ...net, preset: net.preset === name ? undefined : net.preset, presets };
}

function onPreset(
  change: (net: NetFile, name: string, options: NetOptions) => NetFile,
): Action['prepare'] {
  return (typed, options) => {
    const name = checked(netValues.preset, 'the name of a preset', typed);
    return (net) => change(net, name, options);
  };
}

const keepLocal = adjust(({ domain }) =>
  domain === undefined ? { localhost: true } : { localhost: true, domain },
);

export const NET_ACTIONS: ReadonlyMap<string, Action> = new Map<string, Action>([
  ['localhost', { prepare: () => keepLocal }],
  ['interface', { argument: 'NAME|wifi|ethernet', prepare: chooseInterface }],
  ['domain', { argument: 'ID', prepare: chooseDomain }],
  ['server', { argument: 'HOST[:PORT]', option: 'super-client', prepare: chooseServer }],
  ['master', { argument: 'URI', option: 'ip', prepare: chooseMaster }],
  ['reset', { prepare: () => adjust(() => ({})) }],
  ['save', { argument: 'NAME', option: 'force', prepare: onPreset(save) }],
  ['use', { argument: 'NAME', prepare: onPreset(use) }],
  ['forget', { argument: 'NAME', prepare: onPreset(forget) }],
]);

/** The change that a command line asks for, or undefined where it asks for none. */
export function changeFrom(
  [word, ...values]: readonly string[],
  options: NetOptions,
): Change | undefined {
  if (word !== undefined && !NET_ACTIONS.has(word)) {
    throw new TueError('usage', `there is no network command ${JSON.stringify(word)}`, {
      hint: choices(word, [...NET_ACTIONS.keys()]),
    });
  }
  for (const [owner, { option }] of NET_ACTIONS) {
    if (option && owner !== word && options[option] !== undefined) {
      throw new TueError('usage', `--${option} goes only with '${owner}'`);
    }
  }
  const action = NET_ACTIONS.get(word ?? '');
  if (!action) return undefined;
  if (values.length !== (action.argument ? 1 : 0)) {
    const expected = action.argument ? `one ${action.argument}` : 'no arguments';
    throw new TueError('usage', `'${word}' takes ${expected}`);
  }
  return action.prepare(values[0] ?? '', options);
}
