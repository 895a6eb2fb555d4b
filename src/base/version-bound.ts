/** Limits on a version, joined by commas as pip writes them: `>=2.0,<3`. */
export type VersionBound = string;

const LIMIT = /^(<=|>=|==|<|>)(.*)$/;

/** The leading numbers of a version: 1, 4 and 0 for `1.4.0+dfsg-2`. */
function numbersOf(version: string): number[] {
  const [dotted = '0'] = /^\d+(\.\d+)*/.exec(version) ?? [];
  return dotted.split('.').map(Number);
}

function compare(one: string, other: string): number {
  const left = numbersOf(one);
  const right = numbersOf(other);
  for (let index = 0; index < Math.max(left.length, right.length); index++) {
    const difference = (left[index] ?? 0) - (right[index] ?? 0);
    if (difference !== 0) return difference;
  }
  return 0;
}

/** Compares numbers only, because a `package.xml` can give nothing else. */
export function isWithin(version: string, bound: VersionBound): boolean {
  return bound.split(',').every((limit) => {
    const [, operator = '==', edge = limit] = LIMIT.exec(limit) ?? [];
    const order = compare(version, edge);
    if (order === 0) return operator.includes('=');
    return operator.startsWith(order < 0 ? '<' : '>');
  });
}

/** Whether every version above some point is within the bound. */
export function isLowerBound(bound: VersionBound): boolean {
  return bound.split(',').every((limit) => limit.startsWith('>'));
}
