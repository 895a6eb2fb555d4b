import { capturesOf } from '../../base/captures.js';
import { PLAIN_LOCALE, type Host } from '../../host/process.js';

const SIMULATE_REMOVAL = [
  'apt-get',
  '--simulate',
  '-o',
  'APT::Get::AutomaticRemove=false',
  'remove',
];

/** Every package that apt would remove or install in order to remove the named packages. */
async function touchedByRemoval(host: Host, names: readonly string[]): Promise<string[]> {
  const command = [...SIMULATE_REMOVAL, '--', ...names];
  const { status, stdout } = await host.attempt(command, { variables: PLAIN_LOCALE });
  if (status !== 0) return ['packages that apt protects'];
  return capturesOf(/^(?:Remv|Purg|Inst) (\S+)/gm, stdout);
}

/** Maps each named package whose removal would touch packages outside `names` to those packages. */
export async function dependantsOf(
  host: Host,
  names: readonly string[],
): Promise<Map<string, string[]>> {
  const sideEffectsOf = async (removed: readonly string[]): Promise<string[]> => {
    const touched = await touchedByRemoval(host, removed);
    return touched.filter((name) => !names.includes(name));
  };
  const blocked = new Map<string, string[]>();
  if ((await sideEffectsOf(names)).length === 0) return blocked;

  // Two packages may be alternatives of one dependency. So try each package together with the removable ones before it.
  const removable: string[] = [];
  for (const name of names) {
    const others = await sideEffectsOf([...removable, name]);
    if (others.length > 0) blocked.set(name, others);
    else removable.push(name);
  }
  return blocked;
}
