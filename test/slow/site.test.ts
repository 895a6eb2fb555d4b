import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { expect, it, onTestFinished } from 'vitest';
import { withRobot } from '../support/site.js';

const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];
const HEADER = `/** Lifts a load.
 * \\htmlonly <script>alert(1)</script><b onmouseover="alert(1)">Heavy</b>
 * <meta http-equiv="refresh" content="0; url=gone.html"> \\endhtmlonly */
int lift(int load);\n`;

/** Opens a site that has been moved after it was written. `faults` collects what no page may do. */
async function visit(w, options) {
  await w.ok('tue targets site -o out --env dev; mv out "moved site"');
  const executablePath = (await w.ok('command -v chromium')).trim();
  const browser = await chromium.launch({ executablePath, args: QUIET });
  onTestFinished(() => browser.close());
  const page = await browser.newPage(options);
  page.setDefaultTimeout(20_000);
  const top = pathToFileURL(path.join((await w.ok('pwd')).trim(), 'moved site')).href;
  const faults: string[] = [];
  page.on('dialog', (dialog) => {
    faults.push('a dialog');
    void dialog.dismiss();
  });
  page.on('pageerror', ({ message }) => faults.push(message));
  page.on('request', (request) => {
    if (!request.url().startsWith(top)) faults.push(request.url());
  });
  await page.goto(`${top}/index.html`);
  return { page, top, faults };
}

it('is searched by keyboard, and leads to a README and to API docs that run nothing', async () => {
  const w = await withRobot({ 'arm/include/arm.h': HEADER, 'hand/hand.h': 'int grip();\n' });
  await w.ok('rm dev/system/src/arm/linked.png; tue-make --profile doxygen');
  const { page, faults } = await visit(w, {});
  await page.keyboard.type('/no such thing');
  expect(await page.getByText('Nothing matches').isVisible()).toBe(true);
  await page.getByRole('searchbox').fill('arm');
  expect(await page.locator('#packages h2').textContent()).toBe('1 of 3 source packages');
  await page.keyboard.press('Enter');
  await page.waitForURL(/packages\/arm.html/);
  expect(
    await page
      .getByAltText('photo')
      .evaluate((image: { naturalWidth: number }) => image.naturalWidth),
  ).toBe(1);
  await page.evaluate(
    `document.body.append(Object.assign(document.createElement('script'), { text: 'alert(1)' }))`,
  );

  await page.getByRole('link', { name: 'Doxygen' }).click();
  await page.waitForURL(/api\/dir_/);
  expect(await page.title()).toContain('arm Directory Reference');
  expect(await page.locator('body').innerText()).not.toContain('<');
  await page.getByRole('link', { name: 'Files', exact: true }).first().click();
  await page.getByRole('link', { name: 'arm.h' }).click();
  await page.getByText('Heavy').first().hover();
  await page.getByRole('link', { name: 'Catalogue' }).click();
  await page.waitForURL(/site\/index.html/);
  expect(faults).toEqual([]);
});

it('unfolds the picture by keyboard, on a phone without JavaScript', async () => {
  const phone = { viewport: { width: 360, height: 740 }, javaScriptEnabled: false };
  const { page, top, faults } = await visit(await withRobot(), phone);
  await page.locator('#targets').getByRole('link', { name: 'robot' }).click();
  await page.waitForURL(/targets\/robot.html/);
  const shown = () => page.locator('.box:visible').allTextContents();
  expect(await shown()).toEqual(['robot', 'ros-arm']);
  await page.getByLabel('dependencies of ros-arm').first().press('Enter');
  expect(await shown()).toContain('ros-hand');
  expect(await shown()).not.toContain('ros-finger');
  await page.getByLabel('dependencies of ros-hand').first().click();
  expect(await shown()).toContain('ros-finger');
  for (const name of ['index', 'targets/ros-arm', 'packages/arm', 'repositories/robot']) {
    await page.goto(`${top}/${name}.html`);
    expect(await page.evaluate('document.documentElement.scrollWidth'), name).toBe(360);
  }
  expect(faults).toEqual([]);
});

it.each([
  ['a link', 'ln -s ~/secret.h dev/system/src/hand/leak.h'],
  ['a command', 'echo "/** @file\n@verbinclude $HOME/secret.h */" > dev/system/src/hand/leak.h'],
])('leaves out API docs in which %s has brought in an outside file', async (_, makeLeak) => {
  const w = await withRobot();
  w.write({ 'secret.h': 'int hunter2;\n' });
  await w.ok(`rm dev/system/src/arm/linked.png; ${makeLeak}; tue-make --profile doxygen`);
  expect(await w.says('tue targets site -o out --env dev')).toMatch(
    /API docs are left out: .*leak.h/,
  );
  expect(w.has('out/api')).toBe(false);
});
