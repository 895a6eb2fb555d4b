import { expect, it } from 'vitest';
import { deb } from '../support/packages.js';
import { manifest, named } from '../support/recipes.js';
import { hasThrowawayRoot, world, type World } from '../support/world.js';
import { expectAsShown, page } from './guide.js';

function follow(w: World, markdown: string): Promise<void> {
  return expectAsShown(markdown, (script) => w.ok(script), w.home);
}

it('private-targets.md and robots.md run as shown, for a git without a user and with an unusual default branch', async () => {
  const w = await world({ empty: true });
  w.write({ '.gitconfig': '[init]\ndefaultBranch = trunk\n' });
  await w.ok('tue bootstrap --yes --ros-distro debian --create-virtualenv=false');
  await follow(w, page('docs/private-targets.md') + page('docs/robots.md'));
});

it("the README's recipe installs as shown, from a stand-in repository and archive", async ({
  skip,
}) => {
  skip(!hasThrowawayRoot, 'a throwaway root needs root');
  const w = await world({ folder: 'ros/jazzy' });
  const readme = page('README.md');
  const [, recipe] = readme.match(/^```yaml\n([^]*?)^```$/m);
  const [, url] = recipe.match(/url: (.*)/);
  const remote = w.remote('arm', { 'package.xml': manifest('arm', 'serial') });
  deb(w, 'libserial-dev');
  w.targets({ 'ros-arm': recipe, serial: named('system libserial-dev') });
  await w.ok(`git config --global url.${remote.url}.insteadOf ${url}`);
  await follow(w, readme);
});

it.each([
  ['other output', '$ echo one\ntwo'],
  ['a line too few', '$ seq 2\n1'],
  ['a line too many', '$ seq 1\n1\n2'],
  ['no output', '$ echo one'],
  ['a wrong line after an omission', '$ seq 3\n...\n4'],
  ['a command that fails', '$ no-such-program\n...'],
  ['a failure that does not happen', '$ true # fails'],
])('a guide with %s does not pass', async (_, block) => {
  const w = await world({ empty: true });
  await expect(follow(w, `\`\`\`console\n${block}\n\`\`\``)).rejects.toThrow(/deeply equal/);
});
