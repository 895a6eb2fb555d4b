import { TueError } from '../../base/error.js';
import { shellQuote } from '../../base/text.js';
import { OS_CODENAMES } from '../../ros/distros.js';
import { BUNDLE_NAME } from './bundle.js';

export const STAGES = ['development', 'runtime'] as const;
/** Where the image keeps what it got from the context. */
export const IMAGE_DIR = '/opt/tue';
export const TOOL_FILE = `${BUNDLE_NAME}.tar.gz`;

export interface Layout {
  base: string;
  /** Those over the base targets, the lowest first. */
  layers: readonly string[];
  settings: Record<string, string>;
  /** A script may add the archive that a package comes from, and scripts run after the apt layer. */
  hasScripts: boolean;
  hasWorkspace: boolean;
  runtimePackages: readonly string[];
}

export function baseImage(given: string | undefined, os: string): string {
  if (given !== undefined) {
    if (/^\w[\w.:/@-]*$/.test(given)) return given;
    throw new TueError('usage', `${JSON.stringify(given)} is not the name of an image`);
  }
  if (!OS_CODENAMES.includes(os)) {
    throw new TueError('usage', `no base image is known for '${os}'`, {
      hint: 'Name one with --base.',
    });
  }
  const isDebian = OS_CODENAMES.indexOf(os) >= OS_CODENAMES.indexOf('jessie');
  return `${isDebian ? 'debian' : 'ubuntu'}:${os}`;
}

const TIDY = 'apt-get clean && rm -rf /var/lib/apt/lists/* /root/.cache /root/.local/state/tue';
const CREDENTIALS = [
  '--mount=type=ssh',
  '--mount=type=secret,id=known_hosts,target=/root/.ssh/known_hosts',
  '--mount=type=secret,id=netrc,target=/root/.netrc',
];

function run(commands: readonly string[], mounts: readonly string[] = []): string {
  return `RUN ${[...mounts, commands.join(' \\\n && ')].join(' \\\n    ')}`;
}

export function dockerfile({
  base,
  layers,
  settings,
  hasScripts,
  hasWorkspace,
  runtimePackages,
}: Layout): string {
  const make = (command: string): string => (hasWorkspace ? `RUN ${command}\n` : '');
  const packages = `TUE_DIR=/tmp/tue tue-get sync ${IMAGE_DIR}/packages/tue.lock --env packages`;
  return `# Written by 'tue deploy dockerfile', which replaces this folder when it runs again.
ARG BASE=${base}

FROM \${BASE} AS tool
ADD ${TOOL_FILE} /opt/
ENV PATH=/opt/${BUNDLE_NAME}/bin:$PATH TUE_DIR=${IMAGE_DIR}/home LANG=C.UTF-8

# This stage sees only the list of apt sources and packages, so a change to anything else does not repeat it.
FROM tool AS packages
COPY packages ${IMAGE_DIR}/packages
${run([
  `apt-mark showmanual > ${IMAGE_DIR}/base-packages`,
  `TUE_DIR=/tmp/tue tue env init packages /tmp/tue/env --targets-url=${IMAGE_DIR}/packages --create-virtualenv=false`,
  hasScripts
    ? `(${packages} --keep-going || echo 'The rest is tried again after the scripts.')`
    : packages,
  `tue env init image ${IMAGE_DIR}/env`,
  'tue env set-default image',
  `rm -rf /tmp/tue && ${TIDY}`,
])}

FROM packages AS sources
COPY recipes ${IMAGE_DIR}/recipes
COPY tue.lock ${IMAGE_DIR}/env/tue.lock
# Give this a new value to fetch the branches that no lock holds again.
ARG REFRESH=0
${run(
  [
    ...Object.entries(settings).map(
      ([name, value]) => `tue env config image set ${name} ${shellQuote(value)}`,
    ),
    `tue env init-targets image ${IMAGE_DIR}/recipes/base`,
    ...layers.map((name) => `tue targets add ${IMAGE_DIR}/recipes/layers/${name}/ --name ${name}`),
    'tue-get sync',
    TIDY,
  ],
  CREDENTIALS,
)}
WORKDIR ${IMAGE_DIR}/env

FROM sources AS release
${make('CI_INSTALL=true tue-make')}COPY gather.bash /tmp/
RUN ${['bash', '/tmp/gather.bash', IMAGE_DIR, '/out', ...runtimePackages].map(shellQuote).join(' ')}

FROM tool AS runtime
COPY --from=release /out/apt ${IMAGE_DIR}/apt
COPY runtime-packages.bash ${IMAGE_DIR}/
${run([`bash ${IMAGE_DIR}/runtime-packages.bash ${IMAGE_DIR}/apt`, TIDY])}
COPY --from=release /out/root /
${ENTRY}

FROM sources AS development
${make('tue-make')}${ENTRY}
`;
}

const ENTRY = `WORKDIR ${IMAGE_DIR}/env
ENTRYPOINT ["tue", "env", "run", "image", "--"]
CMD ["bash"]`;
