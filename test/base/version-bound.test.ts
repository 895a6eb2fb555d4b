import fc from 'fast-check';
import semver from 'semver';
import { expect, it } from 'vitest';
import { isWithin } from '../../src/base/version-bound.js';

const version = fc.tuple(fc.nat(11), fc.nat(11), fc.nat(2)).map((numbers) => numbers.join('.'));
const limit = fc
  .tuple(fc.constantFrom('<', '<=', '==', '>=', '>'), version)
  .map((parts) => parts.join(''));

it('agrees with semver on plain versions', () => {
  fc.assert(
    fc.property(version, fc.array(limit, { minLength: 1, maxLength: 2 }), (found, limits) => {
      expect(isWithin(found, limits.join(','))).toBe(
        semver.satisfies(found, limits.join(' ').replaceAll('==', '=')),
      );
    }),
  );
});

it("reads a packager's additions and missing zeros as the same version", () => {
  expect(
    ['1.4.0+dfsg-2', '1.4-1focal.20230620', '1.4.1'].map((one) => isWithin(one, '==1.4')),
  ).toEqual([true, true, false]);
});
