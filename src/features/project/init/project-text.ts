import { stringify } from 'yaml';
import { PROJECT_VERSION } from '../../../schema/project.js';
import type { Group } from './adopted.js';

export interface NewProject {
  rosDistro: string;
  /** Only where the distro does not imply it. */
  rosVersion?: string;
  /** The release of the root, for an isolated project. */
  os?: string;
  targets: readonly string[];
  workspace?: string;
  groups: readonly Group[];
}

const HEADING =
  "# What this project needs. 'tue sync' installs it, and 'tue install NAME' adds a target.\n";

/** YAML 1.1 puts quotes around a version such as `1.10`, and a branch named `on`. */
function yamlOf(value: unknown): string {
  return stringify(value, { version: '1.1', directives: false, lineWidth: 0 });
}

function groupText({ comment, items }: Group): string {
  const text = `# ${comment.replace(/\p{Cc}/gu, ' ')}\n${yamlOf(items)}`;
  return text.replace(/^(?=.)/gm, '  ');
}

export function projectText(project: NewProject): string {
  const { rosDistro, rosVersion, os, targets, workspace, groups } = project;
  const settings = yamlOf({
    version: PROJECT_VERSION,
    'ros-distro': rosDistro,
    'ros-version': rosVersion && Number(rosVersion),
    isolated: os === undefined ? undefined : true,
    os,
    targets: targets.length > 1 ? targets : targets[0],
  });
  // YAML 1.1 would put quotes around a lone dot.
  const own = workspace === undefined ? '' : `workspace: ${workspace}\n`;
  const listed = groups.filter(({ items }) => items.length > 0).map(groupText);
  return `${HEADING}${settings}${own}install:\n${listed.join('')}`;
}
