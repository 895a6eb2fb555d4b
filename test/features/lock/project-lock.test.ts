import { expect, it } from 'vitest';
import { refuseProjectLock } from '../../../src/features/lock/project-lock.js';

it("refuses a lock that needs its project's files, and no other", () => {
  const refusing = (lock) => () => refuseProjectLock(lock, 'an image', 'Sync the project.');
  expect(refusing({ requested: ['tue.yaml'] })).toThrow("an image cannot hold a project's entries");
  expect(refusing({ requested: ['arm'], project: { recipes: '0a' } })).toThrow('targets folder');
  expect(refusing({ requested: ['arm'], project: { install: '0a' } })).not.toThrow();
});
