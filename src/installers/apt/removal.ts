import { PLAIN_LOCALE, type Host } from '../../host/process.js';

/** What else apt would remove or install, were it to remove these. */
async function sideEffects(host: Host, names: readonly string[]): Promise<string[]> {
  const { status, stdout } = await host.attempt(
    ['apt-get', '--simulate', '-o', 'APT::Get::AutomaticRemove=false', 'remove', '--', ...names],
    { variables: PLAIN_LOCALE },
  );
  return status === 0
    ? [...stdout.matchAll(/^(?:Remv|Purg|Inst) (\S+)/gm)].map(([, name = '']) => name)
    : ['packages that apt protects'];
}

/** Those of the packages that cannot go without touching others, and those others. */
export async function dependantsOf(
  host: Host,
  names: readonly string[],
): Promise<Map<string, string[]>> {
  const beyond = async (some: readonly string[]): Promise<string[]> =>
    (await sideEffects(host, some)).filter((name) => !names.includes(name));
  const blocked = new Map<string, string[]>();
  if ((await beyond(names)).length === 0) return blocked;
  // Together with those that may go, since two packages can each stand in for the other.
  for (const [index, name] of names.entries()) {
    const others = await beyond([
      ...names.slice(0, index).filter((one) => !blocked.has(one)),
      name,
    ]);
    if (others.length > 0) blocked.set(name, others);
  }
  return blocked;
}
