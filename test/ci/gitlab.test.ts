import fs from 'node:fs';
import { expect, it } from 'vitest';
import { serve } from '../support/server.js';
import { PROJECT, world, type World } from '../support/world.js';
import { examples } from './manual.js';
import { robotRepository } from './repository.js';

/** A release with the real install script, whose `tue` runs this project's build. */
async function serveRelease(w: World) {
  w.write({
    'release/tue-env-ts/bin/tue': `#!/bin/sh\nexec '${process.execPath}' '${PROJECT}/bin/tue.js' "$@"\n`,
    'release/tue-env-ts/bin/tue.js': '',
  });
  await w.ok(`cd release; cp '${PROJECT}/scripts/install.sh' .
    for kind in amd64 arm64; do tar -czf tue-env-ts-1.0.0-linux-$kind.tar.gz tue-env-ts; done
    rm -r tue-env-ts; sha256sum *.gz > SHA256SUMS`);
  const files = w
    .list('release')
    .map((name) => [`/${name}`, fs.readFileSync(`${w.home}/release/${name}`)]);
  return (await serve(Object.fromEntries(files))).url;
}

it("runs the manual's GitLab job on a merge request", async () => {
  const job = examples().find(({ data }) => data['tue-ci']).data['tue-ci'];
  const w = await world({ distro: 'debian' });
  const remote = robotRepository(w);
  const commit = remote.branch('faster', { 'base/speed': 'fast' });
  await w.ok(`rm ../bin/tue; git clone --quiet ${remote.url}; git -C robot checkout -q ${commit}`);

  const variables = {
    GITLAB_CI: 'true',
    CI: 'true',
    CI_PIPELINE_SOURCE: 'merge_request_event',
    CI_DEFAULT_BRANCH: 'main',
    CI_MERGE_REQUEST_SOURCE_BRANCH_NAME: 'faster',
    CI_MERGE_REQUEST_TARGET_BRANCH_NAME: 'main',
    CI_MERGE_REQUEST_DIFF_BASE_SHA: remote.git('rev-parse', 'main'),
  };
  for (const [name, value] of Object.entries(job.variables)) {
    variables[name] = String(value).replace('$CI_PROJECT_DIR', `${w.home}/robot`);
  }
  variables['TUE_RELEASE'] = await serveRelease(w);
  w.write({ [`robot/${job.cache.paths[0]}/pip/restored`]: '' });

  const log = await w.fails(`set -e; cd robot\n${job.script.join('\n')}`, 1, variables);
  expect(log).toMatch(/stays_slow failed\n\npackage.*\narm +tests failed.*\nbase +passed.*$/);
  expect(await w.ok(`cd robot; ls ${job.artifacts.reports.junit}`)).toBe(
    'reports/TEST-arm.xml\nreports/TEST-base.xml',
  );
});
