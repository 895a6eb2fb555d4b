// Debian's order of versions, as deb-version(7) defines it.
// A lock compares thousands of versions, which is too many for one `dpkg --compare-versions` each.

/** `[EPOCH:]UPSTREAM[-REVISION]` */
function partsOf(version: string): string[] {
  const [, epoch = '0', upstream = '', revision = ''] =
    /^(?:(\d+):)?(.*?)(?:-([^-]*))?$/.exec(version) ?? [];
  return [epoch, upstream, revision];
}

/** A tilde comes before the end of the text, then come letters, and then all other characters. */
function rankOf(character: string | undefined): number {
  if (character === '~') return -1;
  if (character === undefined) return 0;
  const isLetter = /[a-z]/i.test(character);
  return character.charCodeAt(0) + (isLetter ? 0 : 256);
}

function compareText(one: string, other: string): number {
  for (let index = 0; index < Math.max(one.length, other.length); index++) {
    const order = rankOf(one[index]) - rankOf(other[index]);
    if (order !== 0) return order;
  }
  return 0;
}

/** A part is a row of pairs: some text, then a number. */
function comparePart(one: string, other: string): number {
  const left = [...one.matchAll(/(\D*)(\d*)/g)];
  const right = [...other.matchAll(/(\D*)(\d*)/g)];
  for (let index = 0; index < Math.max(left.length, right.length); index++) {
    const [, leftText = '', leftNumber = ''] = left[index] ?? [];
    const [, rightText = '', rightNumber = ''] = right[index] ?? [];
    const order =
      compareText(leftText, rightText) || Number(BigInt(leftNumber) - BigInt(rightNumber));
    if (order !== 0) return order;
  }
  return 0;
}

/** Negative if `one` is older, positive if it is newer, and 0 for the same version. */
export function compareVersions(one: string, other: string): number {
  const others = partsOf(other);
  const orders = partsOf(one).map((part, index) => comparePart(part, others[index] ?? ''));
  return orders.find((order) => order !== 0) ?? 0;
}

/** `operator` is one of `<<`, `<=`, `=`, `>=` and `>>`. */
export function meetsLimit(version: string, operator: string, limit: string): boolean {
  const order = compareVersions(version, limit);
  if (order === 0) return operator !== '<<' && operator !== '>>';
  return operator.startsWith(order < 0 ? '<' : '>');
}
