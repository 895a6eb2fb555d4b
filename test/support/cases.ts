/** `npm test` takes the first cases, to stay quick; `npm run test:slow` takes them all. */
export function cases<Case>(usual: Case[], more: Case[]) {
  return process.env.TEST_ALL ? [...usual, ...more] : usual;
}
