import { withoutSecrets } from '../../base/secrets.js';
import type { Snapshot } from '../../schema/snapshot.js';
import { compare, type Difference, type Values } from './differences.js';

export function snapshotDifferences(wanted: Snapshot, found: Snapshot): Difference[] {
  const targets = ({ requested }: Snapshot): Values =>
    Object.fromEntries(requested.map((name) => [name, 'installed']));
  const commits = ({ targets: own, layers, sources }: Snapshot): Values => ({
    targets: own.commit,
    ...Object.fromEntries(
      layers.map(({ name, commit }) => [`layer ${name}`, commit ?? 'a folder']),
    ),
    'order of layers': layers.length > 1 ? layers.map(({ name }) => name).join(', ') : undefined,
    ...Object.fromEntries(Object.entries(sources).map(([place, { commit }]) => [place, commit])),
  });
  const data = ({ rosData = [] }: Snapshot): Values =>
    Object.fromEntries(rosData.map(({ name, location }) => [name, withoutSecrets(location)]));
  const built = ({ fromSource = [] }: Snapshot): Values =>
    Object.fromEntries(fromSource.map((name) => [name, 'installed']));
  return [
    ...compare('target', targets(wanted), targets(found)),
    ...compare('layer', data(wanted), data(found)),
    ...compare('source of', built(wanted), built(found)),
    ...compare('repository', commits(wanted), commits(found)),
  ];
}
