import { it } from 'vitest';

/** `npm test` takes the first cases, to stay quick; `npm run test:slow` takes them all. */
export function cases<Case>(usual: Case[], more: Case[]) {
  return process.env.TEST_ALL ? [...usual, ...more] : usual;
}

const skipped = () => undefined;

/** Declares a test that only `npm run test:slow` runs. */
export const slow = process.env.TEST_ALL ? it : Object.assign(skipped, { skipIf: () => skipped });
