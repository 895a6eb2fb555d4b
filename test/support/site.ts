import { manifest, named, rosGit } from './recipes.js';
import { world } from './world.js';

const PIXEL = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
);

const README = `# The arm

[![status](https://example.org/badge.svg?token=hunter2hunter2)](https://example.org/ci)

It **lifts** things: see [usage](#usage), [the notes](doc/notes.md) and https://me:hunter2@example.org/a.

![photo](photo.png) ![outside](../../../../../../outside.png) ![linked](linked.png) ![not one](package.xml)

[one](javascript:alert(1)) [two](JaVa&#115;cript:alert(1)) [three](data:text/html,x) [four](file:///etc/passwd)
<javascript:alert(1)> <img src=x onerror="alert(1)"> [five](//example.org)

<script>alert(1)</script>

<p align="center"><iframe src="x"></iframe>Centred &lt;script&gt;</p>

## Usage

| joint | what it does when it gets a command that is far too long for a phone | limit |
| --- | --- | --: |
| elbow | \`${'bend_'.repeat(30)}\` | 2 |

\`\`\`sh"><script>
roslaunch arm ${'long:=argument '.repeat(20)}
\`\`\`
`;

/** An environment that has installed `arm`, which needs `hand`, which needs `finger`. They share a repository. */
export async function withRobot(more: Record<string, string> = {}) {
  const w = await world();
  const remote = w.remote('robot', {
    'README.rst': 'The <b>robot</b>',
    'arm/package.xml': manifest(
      'arm',
      '<exec_depend version_gte="1.0">hand</exec_depend>',
      '<test_depend condition="$ROS_VERSION == 1">rostest</test_depend>',
      '<url>javascript:alert(1)</url>',
      '<license>&lt;script&gt;</license>',
    ),
    'arm/README.md': README,
    'hand/package.xml': manifest('hand', 'finger'),
    'finger/package.xml': manifest('finger'),
    ...more,
  });
  w.targets({
    robot: named('target ros-arm'),
    'ros-arm': rosGit(remote.url, { 'sub-dir': 'arm' }),
    'ros-hand': rosGit(remote.url, { 'sub-dir': 'hand' }),
    'ros-finger': rosGit(remote.url, { 'sub-dir': 'finger' }),
  });
  await w.ok('tue-get install robot');
  w.write({ 'dev/system/src/arm/photo.png': PIXEL, 'outside.png': PIXEL });
  await w.ok('ln -s ~/outside.png dev/system/src/arm/linked.png');
  return w;
}
