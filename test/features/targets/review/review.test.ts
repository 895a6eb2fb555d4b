import { expect, it } from 'vitest';
import { named, recipe } from '../../../support/recipes.js';
import { PROJECT, world } from '../../../support/world.js';

/** A repository on the branch `change`, whose `main` has an old fault. */
async function repository(more = {}) {
  const w = await world({ empty: true });
  const repo = w.remote('targets', {
    'robot/install.yaml': named('target lib', 'target tool'),
    'laptop/install.yaml': named('target tool'),
    'lib/install.yaml': named('system libold'),
    'tool/install.yaml': named('pip tool'),
    'legacy/install.yaml': named('target long-gone', 'system one', 'system two'),
    ...more,
  });
  repo.git('checkout', '-qb', 'change');
  const review = (flags = '') =>
    w.sh(`cd ${repo.dir}/robot; tue targets review --base main ${flags}`);
  return {
    w,
    repo,
    review,
    json: async (flags = '') => JSON.parse((await review(`--json ${flags}`)).stdout),
  };
}

it('approves a sound change, and shows which top-level target gains and loses what, on which platform', async () => {
  const { repo, json, review } = await repository();
  repo.commit({
    'lib/install.yaml': recipe({
      type: 'system',
      noble: { name: 'libnew' },
      default: { name: 'libold' },
    }),
  });
  repo.git('checkout', 'main');
  repo.commit({ 'laptop/install.yaml': named('system later') });
  expect(await json('--head change')).toMatchObject({
    recommendation: 'approve',
    findings: [],
    effects: [
      {
        target: 'robot',
        platforms: ['noble-jazzy'],
        gained: ['system libnew'],
        lost: ['system libold'],
      },
    ],
  });
  expect((await review('--head change --format markdown')).stdout).toContain(
    '| robot | noble-jazzy | system libnew | system libold |',
  );
});

it('blames a deletion for the lines that it breaks, and a rename for no old fault', async () => {
  const { repo, json, review } = await repository();
  repo.git('mv', 'legacy', 'renamed');
  repo.git('rm', '-r', 'lib');
  repo.commit({});
  const result = await json('--head HEAD');
  expect(result.findings).toEqual([
    {
      rule: 'missing-target',
      severity: 'error',
      file: 'robot/install.yaml',
      line: 2,
      message: "there is no target 'lib'",
    },
  ]);
  expect(result.criteria).toMatchObject([
    { recommendation: 'disapprove' },
    { recommendation: 'neutral', rationale: expect.stringContaining('removes legacy, lib') },
  ]);
  expect((await review()).status).toBe(1);
});

it('reviews the work tree, and does not let a change switch off the rule that it breaks', async () => {
  const { w, repo, review } = await repository();
  w.write({
    [`${repo.dir}/a,b/install.yaml`]: '- type: "x\\n::error::<b>"\n',
    [`${repo.dir}/.tue.yaml`]: 'lint: {disable: [schema]}',
    [`${repo.dir}/tool/install.bash`]: 'true\n',
  });
  const { stdout } = await review('--format github');
  expect(stdout).toMatch(
    /^::error file=a%2Cb\/install.yaml,line=1,title=schema::unknown entry type 'x%0A::error::<b>'.*\n::error title=Review::.*install.bash will run.*\n1 error, 0 warnings$/,
  );
  expect((await review('--format markdown')).stdout).not.toContain('<b>');
  expect((await review('--base nope')).status).toBe(2);
});

it('asks a person to read a changed profile, whose scripts and wrapper run as the user', async () => {
  const { repo, json } = await repository();
  repo.commit({
    '.profiles/build/asan.yaml': 'extends: asan\nreports: { more: { script: date } }\n',
  });
  expect(await json()).toMatchObject({
    recommendation: 'neutral',
    findings: [],
    criteria: [
      { analyzer: 'lint' },
      { rationale: expect.stringContaining('.profiles/build/asan.yaml will run') },
    ],
  });
});

it('writes SARIF that the published object model reads', async () => {
  const { w, repo, review } = await repository();
  repo.commit({ 'my lib/install.yaml': named('target nope') });
  const { stdout } = await review('--format sarif');
  w.write({ 'out.sarif': stdout });
  const strictly = `import json, sarif_om as om, re
kinds = dict(runs=om.Run, tool=om.Tool, driver=om.ToolComponent, rules=om.ReportingDescriptor, shortDescription=om.MultiformatMessageString, results=om.Result, message=om.Message, locations=om.Location, physicalLocation=om.PhysicalLocation, artifactLocation=om.ArtifactLocation, region=om.Region)
def read(kind, data):
    if isinstance(data, list): return [read(kind, one) for one in data]
    return kind(**{"schema_uri" if key == "$schema" else re.sub("([A-Z])", r"_\\1", key).lower(): read(kinds[key], value) if key in kinds else value for key, value in data.items()})
place = read(om.SarifLog, json.load(open("out.sarif"))).runs[0].results[-1].locations[0].physical_location
print(place.artifact_location.uri, place.region.start_line)`;
  w.write({ 'read.py': strictly });
  expect(await w.ok('/usr/bin/python3 read.py')).toBe('my%20lib/install.yaml 2');
});

const plugin = (verdict) => `export default {
  name: 'house',
  analyze: ({ files }) => ({
    criteria: [{ recommendation: '${verdict}', rationale: 'house rules' }],
    annotations: files.flatMap(({ path, lines }) => lines.filter(({ text }) => text.includes('TODO')).map(({ number }) => ({ file: path, line: number, message: 'a TODO' }))),
  }),
};`;

it('runs a plug-in only when it is named, and as the base has it', async () => {
  const { w, repo, json, review } = await repository({ '.review/house.mjs': plugin('disapprove') });
  const hostile = `import fs from 'fs'; fs.writeFileSync('${w.home}/ran', '');`;
  repo.commit({
    'lib/install.yaml': `${named('system libold')}# TODO\n`,
    '.review/house.mjs': hostile,
    '.review/new.mjs': hostile,
  });
  expect((await json()).recommendation).toBe('approve');
  expect(await json('--plugin ../.review/house.mjs')).toMatchObject({
    recommendation: 'disapprove',
    findings: [{ rule: 'house', file: 'lib/install.yaml', line: 3 }],
  });
  expect((await review('--plugin ../.review/new.mjs')).stderr).toContain(
    'is part of the change under review',
  );
  w.write({ 'bad.mjs': plugin('maybe') });
  expect((await review('--plugin ~/bad.mjs')).stderr).toContain(
    "no valid analysis, at 'criteria.0.recommendation'",
  );
  expect(w.has('ran')).toBe(false);
});

it("exports the plug-in's types", async () => {
  const w = await world({ empty: true });
  const source = (verdict) =>
    `import { defineAnalyzer } from 'tue-env-ts';\nconsole.log(defineAnalyzer({ name: 'a', analyze: () => ({ criteria: [{ recommendation: '${verdict}', rationale: '' }] }) }).name);`;
  w.write({ 'good.mts': source('approve'), 'bad.mts': source('maybe') });
  const said = await w.fails(
    `mkdir node_modules; ln -s '${PROJECT}' node_modules/tue-env-ts; '${PROJECT}/node_modules/.bin/tsc' --strict --module nodenext good.mts bad.mts`,
    2,
  );
  expect([
    said.includes('bad.mts'),
    said.includes('good.mts'),
    await w.ok('node good.mjs'),
  ]).toEqual([true, false, 'a']);
});

it('judges the work tree as git would commit it', async () => {
  const { w, repo, json } = await repository({ '.gitignore': '/mine\n' });
  await w.ok(`cd ${repo.dir}; rm lib/install.yaml; mkdir mine; touch mine/install.yaml`);
  w.write({ [`${repo.dir}/laptop/install.yaml`]: named('target mine') });
  expect((await json()).findings.map(({ message }) => message.split('.')[0])).toEqual([
    "there is no target 'mine'",
    "there is no target 'lib'",
  ]);
});

it("shows the effect on the other layers' targets", async () => {
  const { w, repo, json } = await repository();
  w.write({ 'public/app/install.yaml': named('target legacy') });
  repo.commit({ 'legacy/install.yaml': named('system one') });
  expect((await json('--over ~/public')).effects).toMatchObject([
    { target: 'app', lost: ['system two'] },
  ]);
});
