import { expect, it } from 'vitest';
import { cases } from '../../support/cases.js';
import { hasThrowawayRoot, world, type World } from '../../support/world.js';
import { commandsOnPage } from './page.js';
import type { Scenario, Step } from './scenario.js';
import { SCENARIOS } from './scenarios.js';

// Both ends of the cable are inside the namespace.
const CLOSED_NETWORK = `mount -t sysfs sysfs /sys; ip link set lo up
ip link add eth0 type veth peer name end0; ip address add 10.0.1.1/24 dev eth0
ip link set eth0 up; ip link set end0 up`;

function scriptOf({ folder = '.' }: Scenario, { before = '', run, after = '' }: Step): string {
  const command = run.replace(/\b(URL|SERVER)\b/, '"$$$1"');
  return [
    'eval "$(tue shell-init bash)"',
    'set -e',
    `trap 'echo "failed: $BASH_COMMAND"' ERR`,
    `cd ~/${folder}`,
    before,
    `${command} > "$OUT" 2>&1`,
    after,
  ].join('\n');
}

async function take(w: World, scenario: Scenario, step: Step): Promise<void> {
  const out = `${w.root}/out`;
  w.write({ [out]: '' });
  const start = scenario.needsDebianArchive
    ? 'bash -c "$STEP"'
    : `unshare --net --pid --fork --mount-proc bash -ec '${CLOSED_NETWORK}; exec bash -c "$STEP"'`;
  const { status, all } = await w.sh(start, { STEP: scriptOf(scenario, step), OUT: out });
  const printed = w.read(out);
  expect.soft(status, `${step.run}\n${printed}\n${all}`).toBe(0);
  if (step.prints) expect.soft(printed, step.run).toMatch(step.prints);
}

const steps = SCENARIOS.flatMap((scenario) => scenario.steps);

it('has a step for each command on the page, and for no other', () => {
  expect([...new Set(steps.map(({ run }) => run))].sort()).toEqual(commandsOnPage());
});

it('checks an effect in each step', () => {
  expect(steps.filter(({ prints, after }) => !prints && !after)).toEqual([]);
});

for (const scenario of cases([], SCENARIOS)) {
  it.skipIf(!hasThrowawayRoot)(`runs the page's commands for ${scenario.name}`, async () => {
    const w = await world();
    // Such as a folder with the profiles' checkers, on a machine that lacks them.
    if (process.env.TEST_MORE_PROGRAMS) w.variables.PATH += `:${process.env.TEST_MORE_PROGRAMS}`;
    await scenario.prepare(w);
    for (const step of scenario.steps) await take(w, scenario, step);
  });
}
