import { expect, it } from 'vitest';
import { progressIn, withoutStatusLines } from '../../../src/installers/apt/progress.js';

it("reads apt's percentage, also after half a line and for a name with an architecture", () => {
  expect(progressIn('dlstatus:3:41.5:Retrieving file 3 of 7')).toEqual({
    phase: 'download',
    percent: 41,
  });
  expect(progressIn('Reading ... pmstatus:libc6:i386:20:Preparing')).toEqual({
    phase: 'dpkg',
    percent: 20,
  });
  expect(progressIn('Get:1 file:/apt ./ a 1:2:3')).toBeUndefined();
});

it('leaves the output as it would be without status lines', () => {
  const output = 'half pmstatus:a:0.0000:Preparing a\na line\npmerror:/a.deb:20.0000:broken\nend\n';
  expect(withoutStatusLines(output)).toBe('half a line\nend\n');
});
