import fs from 'node:fs';
import { expect, it } from 'vitest';
import { stringify } from 'yaml';
import { PROJECT, world } from '../support/world.js';
import { examples } from './manual.js';
import { actionOf } from './runner.js';

const ACTIONLINT = [`${PROJECT}/node_modules/.programs/bin`, ...process.env.PATH.split(':')]
  .map((dir) => `${dir}/actionlint`)
  .find((file) => fs.existsSync(file));

/** The inputs and outputs that tue-env 1.42 has. */
const ORIGINAL = {
  main: ['default-branch', 'image', 'package', 'ssh-key', 'ssh-known-hosts'],
  'commit-range': ['commit-range'],
  'modified-packages': ['commit-range', 'ignored-packages', 'packages'],
};

it.each(Object.keys(ORIGINAL))(
  "ci/%s has the original's names, and no expression in a script",
  (name) => {
    const { inputs, outputs, runs } = actionOf(name);
    expect(Object.keys({ ...inputs, ...outputs })).toEqual(expect.arrayContaining(ORIGINAL[name]));
    expect(runs.steps.filter(({ run }) => run?.includes('${{'))).toEqual([]);
  },
);

/** actionlint checks steps only in a workflow. */
function asWorkflow(name: string) {
  const { inputs = {}, outputs = {}, runs } = actionOf(name);
  const types = Object.keys(inputs).map((input) => [input, { type: 'string' }]);
  const values = Object.keys(outputs).map((output) => [output, outputs[output].value]);
  const job = { 'runs-on': 'ubuntu-latest', steps: runs.steps };
  if (values.length > 0) job['outputs'] = Object.fromEntries(values);
  return stringify({ on: { workflow_call: { inputs: Object.fromEntries(types) } }, jobs: { job } });
}

it("passes actionlint, with the actions' steps and all workflows that users get", async ({
  skip,
}) => {
  skip(!ACTIONLINT, 'the check of the GitHub actions needs actionlint');
  const w = await world({ empty: true });
  const dir = 'project/.github/workflows';
  for (const name of Object.keys(ORIGINAL)) w.write({ [`${dir}/${name}.yml`]: asWorkflow(name) });
  w.write({ [`${dir}/targets.yml`]: fs.readFileSync(`${PROJECT}/assets/repository/targets.yml`) });
  const workflows = examples().filter(({ data }) => data.jobs);
  expect(workflows.length).toBeGreaterThan(1);
  for (const [index, { text }] of workflows.entries()) {
    // Only of a local action does actionlint check the action.yml, and the inputs that it is given.
    const local = text.replace(/OWNER\/tue-env-ts(\S+)@\S+/g, '.$1');
    w.write({ [`${dir}/pasted-${index}.yml`]: text, [`${dir}/local-${index}.yml`]: local });
  }
  await w.ok(`cd project; git init --quiet; cp -R '${PROJECT}/ci' .; '${ACTIONLINT}'`);
});
