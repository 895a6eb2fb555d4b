// A small stand-in for GitHub's runner. It reads an action.yml and runs its `run` steps with real bash.
// A `uses` step is only noted, so no test here shows that actions/cache or actions/setup-node works.
import fs from 'node:fs';
import { parse } from 'yaml';
import { shellQuote } from '../../src/base/text.js';
import { PROJECT, type World } from '../support/world.js';
import { writeFiles } from '../support/write-files.js';

export const TOKEN = 'the-job-token';

export function actionOf(name: string) {
  return parse(fs.readFileSync(`${PROJECT}/ci/${name}/action.yml`, 'utf8'));
}

function valueAt(path: string, context: object) {
  const keys = path.trim().split(/[.[\]]+/);
  return keys.filter(Boolean).reduce((inner, key) => inner?.[key], context) ?? '';
}

function expand(values: Record<string, unknown> = {}, context: object) {
  const expandOne = (value: unknown) =>
    String(value).replace(/\$\{\{(.*?)\}\}/g, (_, path) => valueAt(path, context));
  return Object.fromEntries(Object.entries(values).map(([key, one]) => [key, expandOne(one)]));
}

/** Knows `always()`, comparisons with a text, and either `&&` or `||`. */
function holds(condition: string, context: object) {
  const isTrue = (term: string) => {
    if (term === 'always()') return true;
    const [, path, operator, text] = /^(\S+) ([=!]=) '(.*)'$/.exec(term);
    return (valueAt(path, context) === text) === (operator === '==');
  };
  return condition.split(' || ').some((part) => part.split(' && ').every(isTrue));
}

/** What started a job: GitHub's variables, and the event. */
export interface Trigger {
  variables: Record<string, string>;
  event: object;
}

export class Runner {
  readonly temp: string;
  readonly workspace: string;
  /** Takes the place of a `uses` step. */
  onUses: (action: string, inputs: Record<string, string>) => void = () => {};

  constructor(private readonly world: World) {
    this.temp = `${world.home}/runner temp`;
    this.workspace = `${world.home}/workspace`;
    world.write({ 'runner temp/': '', 'workspace/': '', 'summary.md': '' });
    // The real npm would download what this project has installed already.
    world.program('npm', `ln -s ${shellQuote(`${PROJECT}/node_modules`)} node_modules`);
  }

  /** Saves the time of a build, as an earlier step of the job would. */
  withBuiltTool() {
    const tool = `${this.temp}/tue-tool`;
    writeFiles(tool, { 'built-from': fs.realpathSync(PROJECT), 'runtime/': '' });
    fs.symlinkSync(`${PROJECT}/bin`, `${tool}/bin`);
    fs.symlinkSync(process.execPath, `${tool}/runtime/node`);
    return this;
  }

  async use(name: string, trigger: Trigger, given: Record<string, string> = {}) {
    const action = actionOf(name);
    const inputs = { ...given };
    for (const input of Object.keys(action.inputs ?? {})) {
      inputs[input] ??= action.inputs[input].default ?? '';
    }
    const event = { repository: { default_branch: 'main' }, ...trigger.event };
    this.world.write({ 'event.json': JSON.stringify(event) });
    const github = { event, sha: trigger.variables.GITHUB_SHA, token: TOKEN };
    const context = { inputs, github, steps: {} };
    const variables = { ...this.variablesFor(name), ...trigger.variables };

    let log = '';
    let passed = true;
    for (const step of action.runs.steps) {
      if (!passed && !step.if?.includes('always()')) continue;
      if (step.if && !holds(step.if, context)) continue;
      const result = step.uses
        ? this.note(step, context)
        : await this.run(step, context, variables);
      context.steps[step.id] = result;
      log += result.log;
      passed &&= result.outcome === 'success';
    }
    const declared = Object.keys(action.outputs ?? {}).map((key) => [
      key,
      action.outputs[key].value,
    ]);
    return { passed, log, outputs: expand(Object.fromEntries(declared), context) };
  }

  private variablesFor(name: string) {
    const { home, root } = this.world;
    return {
      CI: 'true',
      GITHUB_ACTIONS: 'true',
      GITHUB_ACTION_PATH: `${PROJECT}/ci/${name}`,
      GITHUB_EVENT_PATH: `${home}/event.json`,
      GITHUB_OUTPUT: `${home}/output`,
      GITHUB_REPOSITORY: 'team/robot',
      GITHUB_SERVER_URL: `file://${root}/remotes`,
      GITHUB_STEP_SUMMARY: `${home}/summary.md`,
      GITHUB_WORKSPACE: this.workspace,
      RUNNER_TEMP: this.temp,
    };
  }

  private note(step, context: object) {
    const inputs = expand(step.with, context);
    this.onUses(step.uses, inputs);
    return { outcome: 'success', log: '', outputs: { 'cache-primary-key': inputs.key } };
  }

  private async run(step, context: object, variables: object) {
    this.world.write({ output: '' });
    const { status, all } = await this.world.sh(
      `cd workspace; bash --noprofile --norc -eo pipefail -c ${shellQuote(step.run)}`,
      { ...variables, ...expand(step.env, context) },
    );
    const lines = [...this.world.read('output').matchAll(/^(.*?)=(.*)$/gm)];
    const outputs = Object.fromEntries(lines.map(([, key, value]) => [key, value]));
    return { outcome: status === 0 ? 'success' : 'failure', log: `${all}\n`, outputs };
  }
}
