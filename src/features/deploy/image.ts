import path from 'node:path';
import { TueError } from '../../base/error.js';
import type { Planned } from '../../base/planned.js';
import { isFile } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import { Host } from '../../host/process.js';
import type { Reporter } from '../../host/reporter.js';
import { ownArchitecture } from './context-tool.js';
import { planContext, type BuildContext, type ContextRequest } from './context.js';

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

async function findEngine(chosen: Engine | undefined, host: Host): Promise<Engine> {
  const [first, second] = (chosen ? [chosen] : ENGINES).filter((engine) => host.which(engine));
  if (!first) {
    const message = chosen
      ? `${chosen} is not installed`
      : 'none of docker, podman and buildah is installed';
    throw new TueError('command', message, {
      hint: "Install it, or write the context with 'tue deploy dockerfile' and build it elsewhere.",
    });
  }
  if (first !== 'docker' || !second) return first;
  // From version 23 on, Docker without its buildx plugin cannot mount credentials.
  const hasBuildx = (await host.attempt(['docker', 'buildx', 'version'])).status === 0;
  return hasBuildx ? first : second;
}

function secretArgs(id: string, file: string): string[] {
  return isFile(file) ? ['--secret', `id=${id},src=${file}`] : [];
}

function sshArgs(): string[] {
  return ['--ssh', 'default', ...secretArgs('known_hosts', resolveUserPath('~/.ssh/known_hosts'))];
}

function isForeign({ architecture }: Pick<BuildContext, 'architecture'>): boolean {
  return architecture !== ownArchitecture();
}

async function runEngine(engine: Engine, image: Image, host: Host): Promise<void> {
  if (image.ssh && !host.variables.SSH_AUTH_SOCK) {
    throw new TueError('command', 'the sources are cloned over SSH, and no SSH agent runs', {
      hint: 'Start one, and give it your key: eval "$(ssh-agent)"; ssh-add',
    });
  }
  // Older Docker knows no mounts without BuildKit.
  const variables = { DOCKER_BUILDKIT: '1' };
  const { status } = await host.attempt(image.command, { terminal: 'messages', variables });
  if (status === 0) return;
  const hint = isForeign(image)
    ? 'Another architecture needs an emulator: install qemu-user-static.'
    : undefined;
  const message = `${engine} could not build ${image.tag}; its messages are above`;
  throw new TueError('command', message, { hint });
}

/** `tue deploy image`. The plan keeps files in `scratch`, so apply it before that folder goes. */
export async function planImageBuild(
  request: ImageRequest,
  scratch: string,
  reporter: Reporter,
): Promise<Planned<Image, Promise<void>>> {
  const { tag, stage } = request;
  const host = new Host(reporter);
  const engine = await findEngine(request.engine, host);
  const netrc = request.netrc === undefined ? undefined : resolveUserPath(request.netrc);
  if (netrc !== undefined && !isFile(netrc)) {
    throw new TueError('file', `there is no file ${netrc}`);
  }
  const output = request.output ?? path.join(scratch, 'context');
  const contextPlan = await planContext(output, request, scratch, reporter);
  const { dir, ...context } = contextPlan.outcome;

  const command = [engine, ...BUILD[engine], `--tag=${tag}`, `--target=${stage}`];
  if (isForeign(context)) command.push(`--platform=linux/${context.architecture}`);
  if (context.followsBranches) command.push(`--build-arg=REFRESH=${Date.now()}`);
  if (context.ssh) command.push(...sshArgs());
  if (netrc !== undefined) command.push(...secretArgs('netrc', netrc));
  command.push(dir);

  const image = { ...context, tag, stage, command };
  return {
    outcome: image,
    async apply() {
      await contextPlan.apply();
      await runEngine(engine, image, host);
    },
  };
}
