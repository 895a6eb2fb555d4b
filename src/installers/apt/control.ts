// The control data of packages, as dpkg and apt print it.
import { readText } from '../../host/files.js';
import { ask } from '../../host/memo.js';
import { PLAIN_LOCALE, type Host } from '../../host/process.js';
import { databaseOf, splitPackage } from './installed.js';

/** `NAME[:ARCHITECTURE] [(OPERATOR VERSION)]` */
export interface Relation {
  name: string;
  architecture?: string;
  operator?: string;
  version?: string;
}

/** Any one of these relations is enough. */
export type Alternatives = readonly Relation[];

export interface Control {
  /** The name, with `:ARCHITECTURE` for a foreign package. */
  identity: string;
  name: string;
  architecture: string;
  version: string;
  multiArch?: string;
  isEssential?: boolean;
  priority?: string;
  /** `Pre-Depends` and `Depends`. */
  depends: readonly Alternatives[];
  recommends: readonly Alternatives[];
  provides: readonly Relation[];
  /** Only an archive's package has a path there, and a checksum. */
  file?: string;
  sha256?: string;
}

type Fields = ReadonlyMap<string, string>;

const RELATION = /^\s*([^\s:(]+)(?::([^\s(]+))?\s*(?:\(\s*([<=>]+)\s*([^\s)]+)\s*\))?/;
const MARKS_FILE = '/var/lib/apt/extended_states';
const INSTALLED_FIELDS = [
  ...['Package', 'Status', 'Architecture', 'Version', 'Multi-Arch', 'Essential', 'Priority'],
  ...['Pre-Depends', 'Depends', 'Recommends', 'Provides'],
];

/** The keys are in lower case, because a field's name has no case. */
function parseStanzas(text: string): Fields[] {
  return text.split(/\n{2,}/).map((stanza) => {
    const fields = stanza.replace(/\n[ \t]/g, ' ').matchAll(/^([^\s:]+):[ \t]*(.*)$/gm);
    return new Map(
      [...fields].map(([, key = '', value = '']) => [key.toLowerCase(), value.trim()]),
    );
  });
}

function parseAlternatives(text: string): Relation[] {
  return text.split('|').flatMap((one) => {
    const [, name, architecture, operator, version] = RELATION.exec(one) ?? [];
    return name === undefined ? [] : [{ name, architecture, operator, version }];
  });
}

function parseRelations(field = ''): Alternatives[] {
  const groups = field.split(',').map(parseAlternatives);
  return groups.filter((group) => group.length > 0);
}

/** The name under which apt lists a package: `libc6:amd64` is `libc6` on amd64. */
export function plainIdentity(identity: string, native: string): string {
  const { name, architecture = native } = splitPackage(identity);
  const isNative = [native, 'all', 'any', 'native'].includes(architecture);
  return isNative ? name : `${name}:${architecture}`;
}

function controlOf(fields: Fields, native: string): Control {
  const name = fields.get('package') ?? '';
  const architecture = fields.get('architecture') ?? native;
  return {
    identity: plainIdentity(`${name}:${architecture}`, native),
    name,
    architecture,
    version: fields.get('version') ?? '',
    multiArch: fields.get('multi-arch'),
    isEssential: fields.get('essential') === 'yes',
    priority: fields.get('priority'),
    depends: ['pre-depends', 'depends'].flatMap((key) => parseRelations(fields.get(key))),
    recommends: parseRelations(fields.get('recommends')),
    provides: parseRelations(fields.get('provides')).flat(),
    file: fields.get('filename')?.replace(/^\.\//, ''),
    sha256: fields.get('sha256')?.toLowerCase(),
  };
}

export function parseControls(text: string, native: string): Control[] {
  const stanzas = parseStanzas(text).filter((fields) => fields.has('package'));
  return stanzas.map((fields) => controlOf(fields, native));
}

export async function installedControls(host: Host, native: string): Promise<Control[]> {
  const format = INSTALLED_FIELDS.map((field) => `${field}: \${${field}}\n`).join('');
  const command = ['dpkg-query', '--show', `--showformat=${format}\n`];
  const stanzas = parseStanzas(await ask(host, command, databaseOf(host)));
  const installed = stanzas.filter((fields) =>
    / (installed|triggers-\w+)$/.test(fields.get('status') ?? ''),
  );
  return installed.map((fields) => controlOf(fields, native));
}

export async function controlTextOf(host: Host, file: string): Promise<string> {
  const { stdout } = await host.run(['dpkg-deb', '--field', '--', file], {
    variables: PLAIN_LOCALE,
  });
  return stdout.trimEnd();
}

/** The packages that apt installed only because another package needs them. */
export function automaticPackages(native: string): Set<string> {
  const stanzas = parseStanzas(readText(MARKS_FILE) ?? '');
  const automatic = stanzas.filter((fields) => fields.get('auto-installed') === '1');
  return new Set(automatic.map((fields) => controlOf(fields, native).identity));
}
