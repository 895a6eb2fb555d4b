import { execFileSync } from 'node:child_process';
import { cPackage } from '../../support/c-package.js';
import { named, rosGit } from '../../support/recipes.js';
import { addSources, quickPackage, typed } from '../../support/workspace.js';
import type { World } from '../../support/world.js';
import type { Scenario } from './scenario.js';

const PROGRAM = `#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
/** Greets, and says how it is run. */
int main(void) {
  struct rlimit core;
  const char *preloaded = getenv("LD_PRELOAD");
  if (getrlimit(RLIMIT_CORE, &core) != 0) return 1;
  printf("arm is ready; may dump core: %d; preloaded %s\\n", core.rlim_cur > 0, preloaded ? preloaded : "nothing");
  return 0;
}
`;
const BUILD = '~/dev/system/build';
const PROFILES = '~/dev/system/profiles';

const builtAre = (names: string) =>
  `test "$(cd ${BUILD}; dirname */CMakeCache.txt | xargs)" = "${names}"`;
const compiledWith = (profile: string, flag: string) =>
  `grep -e ${flag} ${PROFILES}/${profile}/build/arm_driver/compile_commands.json`;
const reportExists = (name: string) => `test -e "$(sed -n 's/.*The ${name} report: //p' $OUT)"`;
const isForArm = (profile: string) =>
  `readelf -h ${PROFILES}/${profile}/install/bin/arm_driver | grep AArch64`;

async function onePackage(w: World) {
  addSources(w, cPackage('arm_driver', PROGRAM));
}

export const building: Scenario = {
  name: 'building',
  async prepare(w) {
    addSources(w, {
      ...cPackage('arm_driver', PROGRAM),
      'arm_driver/package.xml': typed('cmake', 'arm_driver', 'base'),
      ...quickPackage('base'),
      ...quickPackage('gripper'),
    });
  },
  steps: [
    {
      run: 'tue make --up-to arm_driver --jobs 2',
      after: builtAre('arm_driver base'),
    },
    {
      run: 'tue make clean arm_driver',
      after: `${builtAre('base')}; test ! -e dev/system/install/bin/arm_driver`,
    },
    {
      run: 'tue make arm_driver',
      prints: /1 package finished/,
      after: builtAre('arm_driver base'),
    },
    { run: "tue make 'arm*'", prints: /<<< arm_driver[^]*1 package finished/ },
    { run: 'tue make --up-to arm_driver', prints: /2 packages finished/ },
    {
      before: 'cd dev/system/src/arm_driver',
      run: 'tue make --this',
      prints: /<<< arm_driver[^]*1 package finished/,
    },
    {
      before: 'cd dev/system/src/arm_driver',
      run: 'tue make --this --up-to',
      prints: /2 packages finished/,
    },
    { run: 'tue make', after: builtAre('arm_driver base gripper') },
    {
      run: 'tue make --cmake-args -DCMAKE_BUILD_TYPE=RelWithDebInfo',
      after: `grep -e '-O2 -g' ${BUILD}/arm_driver/compile_commands.json`,
    },
    { run: 'tue make test arm_driver', prints: /arm is ready[^]*1 package finished/ },
    { run: 'tue make test', prints: /arm is ready[^]*3 packages finished/ },
    {
      run: 'tue make ide clangd',
      after: `test -f dev/.clangd; grep main.c ${BUILD}/compile_commands.json`,
    },
    { run: 'tue make ide clion', after: 'test -f dev/.idea/misc.xml' },
    { run: 'tue make ide vscode qtcreator', after: 'ls dev/dev.code-workspace dev/dev.creator' },
    {
      run: 'tue make deb --name robot --deb-version 1.4',
      after: 'dpkg-deb -c robot-1.4_*.deb | grep opt/robot-1.4/bin/arm_driver',
    },
  ],
};

export const profiles: Scenario = {
  name: 'profiles',
  async prepare(w) {
    await onePackage(w);
    w.targets({ '.profiles/build/vendor.yaml': 'description: Our own\nextends: debug\n' });
  },
  steps: [
    { run: 'tue make profiles', prints: /vendor .*Our own/ },
    { run: 'tue make --profile scan-build', after: reportExists('scan-build') },
    { run: 'tue make --profile clang-tidy', after: reportExists('clang-tidy') },
    { run: 'tue make --profile static-checks', after: reportExists('cppcheck') },
    { run: 'tue make --profile doxygen', after: `grep -rl Greets ${PROFILES}/doxygen` },
    { run: 'tue make test --profile tsan', after: compiledWith('tsan', '-fsanitize=thread') },
    { run: 'tue make test --profile asan', after: compiledWith('asan', '-fsanitize=address') },
    {
      before: 'tue make --profile debug',
      run: 'tue run --build-profile debug arm_driver',
      prints: /arm is ready/,
    },
    { run: 'tue make test --run-profile valgrind', prints: /preloaded .*vgpreload/ },
    {
      before: 'ulimit -S -c 0',
      run: 'tue make test --run-profile core-dumps',
      prints: /may dump core: 1/,
    },
  ],
};

export const overlays: Scenario = {
  name: 'overlays',
  async prepare(w) {
    const needs = {
      base: [],
      arm_msgs: ['base'],
      arm_driver: ['arm_msgs'],
      app: ['arm_msgs'],
      tools: [],
      gripper: ['tools'],
    };
    const files = Object.entries(needs).map(([name, others]) => quickPackage(name, others));
    const robot = w.remote('robot', Object.assign({}, ...files));
    for (const name of Object.keys(needs))
      w.targets({ [`ros-${name}`]: rosGit(robot.url, { 'sub-dir': name }) });
    w.write({ 'binaries/setup.bash': '' });
    await w.ok("tue install 'ros-*'; echo '# edit' >> dev/system/src/arm_msgs/CMakeLists.txt");
    // This stands for a binary of the base branch.
    await w.ok('cmake -S dev/system/src/base -B base-build && cmake --install base-build');
  },
  steps: [
    { run: 'tue ws overlay --base main', after: builtAre('arm_msgs') },
    {
      run: "tue ws overlay --base main --downstream --include 'arm_*'",
      after: builtAre('arm_driver arm_msgs'),
    },
    {
      run: 'tue ws overlay --base main --upstream --downstream',
      after: builtAre('app arm_driver arm_msgs base'),
    },
    {
      run: 'tue ws overlay --base main --add gripper --missing',
      after: builtAre('arm_msgs gripper tools'),
    },
    { run: 'tue ws overlay --off', after: "tue make 2>&1 | grep '6 packages finished'" },
  ],
};

export const crossBuilding: Scenario = {
  name: 'cross builds',
  needsDebianArchive: true,
  async prepare(w) {
    await onePackage(w);
    w.targets({ robot: named('system zlib1g-dev') });
    w.write({
      'network.conf': execFileSync('apt-config', ['dump', '--no-empty', 'Acquire']),
      'setup.sh': 'cp custom-data/vendor.h /usr/include/\n',
      'data/vendor.h': '',
      'pack.sh': 'tar -cf ~/"$TUE_ARCH.tar" -C "$TUE_INSTALL_DIR" .\n',
    });
    await w.ok(
      'tue install robot; grep -E "::(https?::|Check-)" network.conf > /etc/apt/apt.conf.d/network || true',
    );
  },
  steps: [
    { run: 'tue make --arch arm64 --os bookworm', after: isForArm('arm64-bookworm') },
    {
      run: 'tue make --arch arm64 --os bookworm --post-build-script pack.sh',
      after: 'tar -tf arm64.tar | grep bin/arm_driver',
    },
    {
      run: 'tue make deb --arch arm64 --os bookworm',
      after: 'dpkg-deb -f *_arm64.deb Depends | grep zlib1g-dev',
    },
    {
      before: `cp -a .cache/tue/sysroots/bookworm-* board; rm board/usr/include/zlib.h
        mkdir -p board/var/lib/dpkg board/usr/share/keyrings; : > board/var/lib/dpkg/status
        cp /usr/share/keyrings/debian-archive-keyring.gpg board/usr/share/keyrings`,
      run: 'tue make --arch arm64 --sysroot board',
      after: `${isForArm('arm64-image')}; test ! -e board/usr/include/zlib.h
        test $(ls .cache/tue/sysroots/*/usr/include/zlib.h | wc -l) = 2`,
    },
    ...[
      ['raspberry-pi-4', '-mcpu=cortex-a72'],
      ['jetson-xavier', '-march=armv8.2-a'],
      ['jetson-nano', '-mcpu=cortex-a57'],
    ].map(([board, flag]) => ({
      run: `tue make --profile ${board} --sysroot board`,
      after: `${isForArm(`arm64-image-${board}`)}; ${compiledWith(`arm64-image-${board}`, flag)}`,
    })),
    {
      run: 'tue make --arch arm64 --os bookworm --setup-script setup.sh --setup-data data',
      after: 'ls .cache/tue/sysroots/*/usr/include/vendor.h',
    },
  ],
};
