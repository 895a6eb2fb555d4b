import path from 'node:path';
import { TueError } from '../../base/error.js';
import { isFile } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import { Host } from '../../host/process.js';
import type { Reporter } from '../../host/reporter.js';
import { withScratch } from '../../host/scratch.js';
import { refuseSudoOnUserFolders } from '../../host/user.js';
import { ownArchitecture } from './context-tool.js';
import { writeContext, type BuildContext, type ContextRequest } from './context.js';

/** Each with the words that build from a Dockerfile and keep its layers for the next time. */
const BUILD = { docker: ['build'], podman: ['build', '--layers'], buildah: ['bud', '--layers'] };
export const ENGINES = ['docker', 'podman', 'buildah'] as const;
type Engine = (typeof ENGINES)[number];

export interface ImageRequest extends ContextRequest {
  tag: string;
  stage: string;
  engine?: Engine;
  /** Where the context is kept; otherwise it is temporary. */
  output?: string;
  netrc?: string;
}

export interface Image extends Omit<BuildContext, 'dir'> {
  tag: string;
  stage: string;
  command: string[];
}

async function findEngine(wanted: Engine | undefined, host: Host): Promise<Engine> {
  const [first, second] = (wanted ? [wanted] : ENGINES).filter((one) => host.which(one));
  // From version 23 on, Docker without its buildx plugin cannot mount credentials.
  const yields =
    first === 'docker' &&
    second &&
    (await host.attempt(['docker', 'buildx', 'version'])).status !== 0;
  const engine = yields ? second : first;
  if (engine) return engine;
  throw new TueError(
    'command',
    wanted ? `${wanted} is not installed` : 'none of docker, podman and buildah is installed',
    {
      hint: "Install it, or write the context with 'tue deploy dockerfile' and build it elsewhere.",
    },
  );
}

function secretArgs(id: string, file: string): string[] {
  return isFile(file) ? ['--secret', `id=${id},src=${file}`] : [];
}

function sshArgs({ variables }: Host, dryRun: boolean): string[] {
  if (!variables.SSH_AUTH_SOCK && !dryRun) {
    throw new TueError('command', 'the sources are cloned over SSH, and no SSH agent runs', {
      hint: 'Start one, and give it your key: eval "$(ssh-agent)"; ssh-add',
    });
  }
  return ['--ssh', 'default', ...secretArgs('known_hosts', resolveUserPath('~/.ssh/known_hosts'))];
}

/** `tue deploy image`. */
export async function buildImage(request: ImageRequest, reporter: Reporter): Promise<Image> {
  const { tag, stage, dryRun } = request;
  if (!dryRun) refuseSudoOnUserFolders([]);
  const host = new Host(reporter);
  const engine = await findEngine(request.engine, host);
  const netrc = request.netrc === undefined ? undefined : resolveUserPath(request.netrc);
  if (netrc !== undefined && !isFile(netrc))
    throw new TueError('file', `there is no file ${netrc}`);

  return withScratch(async (scratch) => {
    const { dir, ...context } = await writeContext(
      request.output ?? path.join(scratch, 'context'),
      request,
      reporter,
    );
    const isForeign = context.architecture !== ownArchitecture();
    const command = [
      ...[engine, ...BUILD[engine], `--tag=${tag}`, `--target=${stage}`],
      ...(isForeign ? [`--platform=linux/${context.architecture}`] : []),
      ...(context.followsBranches ? [`--build-arg=REFRESH=${Date.now()}`] : []),
      ...(context.ssh ? sshArgs(host, dryRun) : []),
      ...(netrc === undefined ? [] : secretArgs('netrc', netrc)),
      dir,
    ];
    // Older Docker knows no mounts without BuildKit.
    const options = { terminal: 'messages', variables: { DOCKER_BUILDKIT: '1' } } as const;
    if (!dryRun && (await host.attempt(command, options)).status !== 0) {
      const hint = isForeign
        ? 'Another architecture needs an emulator: install qemu-user-static.'
        : undefined;
      throw new TueError('command', `${engine} could not build ${tag}; its messages are above`, {
        hint,
      });
    }
    return { ...context, tag, stage, command };
  });
}
