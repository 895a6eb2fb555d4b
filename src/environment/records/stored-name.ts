import { withoutSecrets } from '../../base/secrets.js';

/** The name of a step as the state and the journal keep it. A path stays whole, since a purge must find it again. */
export function storedName(kind: string, name: string): string {
  return kind === 'checkout' || kind === 'link' ? name : withoutSecrets(name);
}
