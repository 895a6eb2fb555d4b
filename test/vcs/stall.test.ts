import { once } from 'node:events';
import fs from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { createServer, type Server } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { worldWithOurGit } from '../support/our-git.js';
import { recipe } from '../support/recipes.js';
import { world } from '../support/world.js';

async function addressOf(server: Server) {
  server.on('connection', (socket) => onTestFinished(() => void socket.destroy()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `127.0.0.1:${server.address().port}`;
}

it.each([
  [['git http', 'git https', 'git git', 'git ssh']],
  [['hg http', 'svn svn', 'bzr http', 'tar http']],
])('names and gives up a server that says nothing, and does not try again: %j', async (kinds) => {
  const w = await worldWithOurGit();
  let connections = 0;
  const address = await addressOf(
    createServer((socket) => {
      connections++;
      socket.on('error', () => undefined);
    }),
  );
  const entries = kinds
    .map((kind) => kind.split(' '))
    .map(([type, scheme]) => ({ type, url: `${scheme}://${address}/${type}-${scheme}` }));
  w.targets(Object.fromEntries(entries.map((entry, index) => [`t${index}`, recipe(entry)])));
  const output = await w.fails("tue-get install --keep-going 't*'", 1, {
    TUE_ENV_STALL_TIMEOUT: '2',
  });
  for (const { url } of entries) {
    expect(output).toContain(`Waiting for ${url};`);
    expect(output).toMatch(
      new RegExp(`cannot \\w+ ${url}\\n([^\\n]*\\n){0,4}?.*no data came for 2 s`),
    );
  }
  expect(connections).toBe(entries.length);
});

it('leaves slow connections alone: HTTP, a download, and a stand-in for ssh', async () => {
  const w = await worldWithOurGit();
  const repo = w.remote('a');
  await w.ok(`cd ${repo.dir}; git update-server-info; tar -czf a.tgz README`);
  const server = createHttpServer(async ({ url }, response) => {
    const file = repo.dir + url.replace(/\?.*/, '');
    if (!w.has(file)) return void response.writeHead(404).end();
    const body = fs.readFileSync(file);
    const pieces = /info\/refs|tgz/.test(file) ? 20 : 1;
    const size = Math.ceil(body.length / pieces);
    for (let at = 0; at < body.length; at += size) {
      response.write(body.subarray(at, at + size));
      if (pieces > 1) await sleep(250);
    }
    response.end();
  });
  const address = await addressOf(server);
  const trickle = 'for _ in {1..20}; do dd bs=1 count=1 status=none; sleep 0.25; done; cat';
  w.program('ssh', `request=\${@: -1}; eval "git \${request#git-}" | { ${trickle}; }`);
  w.targets({
    top: recipe(
      { type: 'git', url: `http://${address}/.git`, path: '~/http' },
      { type: 'git', url: `ssh://forge.test${repo.dir}`, path: '~/ssh' },
      { type: 'tar', url: `http://${address}/a.tgz`, path: '~/tar' },
    ),
  });
  await w.ok('tue-get install top', { TUE_ENV_STALL_TIMEOUT: '2' });
  expect(['http', 'ssh', 'tar'].map((name) => w.read(`${name}/README`))).toEqual(['a', 'a', 'a']);
  expect(await w.fails('tue-get update', 1, { TUE_ENV_STALL_TIMEOUT: '1m' })).toContain(
    'must be a number of seconds',
  );
});

it('makes a run wait for another that works in the same folder of clones', async () => {
  const w = await world();
  const repo = w.remote('a');
  w.targets({
    top: recipe({ type: 'git', url: repo.url }),
    'slow/install.bash':
      'touch ~/started; until grep -q "Waiting for another run on the clones" ~/second; do sleep 0.1; done',
  });
  w.write({
    '.tue/user/envs/two': `${w.home}/two\n`,
    'two/.env/setup/user_setup.bash': `export TUE_ENV_REPOS_DIR=${w.dir}/repos\n`,
    second: '',
  });
  await w.ok(`ln -s ${w.targetsDir} two/.env/targets; tue-get install slow top & first=$!
    until [[ -e started ]]; do sleep 0.1; done; tue-get install top --env two > second 2>&1; wait $first`);
  expect(w.read('second')).not.toMatch(/cloned|warning/);
  expect(repo.head()).toBe(repo.git('rev-parse', 'HEAD'));
});
