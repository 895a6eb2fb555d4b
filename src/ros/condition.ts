import { LIMITS } from '../base/limits.js';

const TOKEN = /\s*(==|!=|<=|>=|[<>()]|\$\w+|[\w.-]+|"[^"]*"|'[^']*')\s*/y;

const COMPARISONS: Record<string, (left: string, right: string) => boolean> = {
  '==': (left, right) => left === right,
  '!=': (left, right) => left !== right,
  '<=': (left, right) => left <= right,
  '>=': (left, right) => left >= right,
  '<': (left, right) => left < right,
  '>': (left, right) => left > right,
};

function tokenize(condition: string): string[] {
  const tokens: string[] = [];
  for (let offset = 0; offset < condition.length; offset = TOKEN.lastIndex) {
    TOKEN.lastIndex = offset;
    const token = TOKEN.exec(condition)?.[1];
    if (token === undefined) {
      throw new SyntaxError(`unexpected '${condition.slice(offset, offset + 20)}'`);
    }
    tokens.push(token);
  }
  return tokens;
}

/** A REP 149 condition. Values compare as text, an unset variable is empty, and `and` binds tighter than `or`. */
export function evaluateCondition(
  condition: string,
  variables: Record<string, string | undefined>,
): boolean {
  const tokens = tokenize(condition.trim());
  let position = 0;
  const accept = (token: string): boolean => tokens[position] === token && ++position > 0;
  const expected = (what: string): SyntaxError =>
    new SyntaxError(
      `expected ${what}, found ${position < tokens.length ? `'${tokens[position]}'` : 'the end'}`,
    );

  function operand(): string {
    const token = tokens[position];
    if (token === undefined || /^[=!<>()]/.test(token)) throw expected('a value');
    position++;
    if (token.startsWith('$')) {
      return Object.hasOwn(variables, token.slice(1)) ? (variables[token.slice(1)] ?? '') : '';
    }
    return /^["']/.test(token) ? token.slice(1, -1) : token;
  }

  function comparison(depth: number): boolean {
    if (accept('(')) {
      if (depth >= LIMITS.nesting) {
        throw new SyntaxError(`it nests deeper than the limit of ${LIMITS.nesting}`);
      }
      const inner = either(depth + 1);
      if (!accept(')')) throw expected("')'");
      return inner;
    }
    const left = operand();
    const compare = Object.entries(COMPARISONS).find(([operator]) => accept(operator))?.[1];
    if (!compare) throw expected('a comparison');
    return compare(left, operand());
  }

  function both(depth: number): boolean {
    let result = comparison(depth);
    while (accept('and')) result = comparison(depth) && result;
    return result;
  }

  function either(depth: number): boolean {
    let result = both(depth);
    while (accept('or')) result = both(depth) || result;
    return result;
  }

  if (tokens.length === 0) return true;
  const result = either(0);
  if (position < tokens.length) throw expected("'and' or 'or'");
  return result;
}
