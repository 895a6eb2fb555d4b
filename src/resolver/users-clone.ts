// A clone that `tue.yaml` gives a `path` is where the user works, and may be older than the project.
import path from 'node:path';
import { withoutSecrets } from '../base/secrets.js';
import { isClone } from '../vcs/git/clone-state.js';
import { configFromFile } from '../vcs/git/config.js';
import { isSameRepository } from '../vcs/url.js';
import type { RecipeStep } from './step.js';

/** The clone keeps its own spelling of the URL, such as SSH or a token, and its branch at the locked commit. */
export function withUsersClone(step: RecipeStep): RecipeStep {
  if (step.kind !== 'checkout' || step.repository.type !== 'git') return step;
  const { repository } = step;
  if (!isClone(repository.path)) return step;
  const settings = configFromFile(path.join(repository.path, '.git'));
  const own = settings?.find(({ key }) => key === 'remote.origin.url')?.value;
  const isSame = own !== undefined && isSameRepository(withoutSecrets(own), repository.url);
  const url = isSame ? own : repository.url;
  return { ...step, repository: { ...repository, url, keepsBranch: true } };
}
