import path from 'node:path';
import { stringify } from 'yaml';
import { TueError } from '../../../base/error.js';
import type { Planned } from '../../../base/planned.js';
import { withoutSecrets } from '../../../base/secrets.js';
import { isDirectory } from '../../../host/files.js';
import { KINDS } from '../../../installers/kinds.js';
import { nameSchemaOf, type NamedType } from '../../../schema/entries.js';
import { planFiles, type NewFiles } from './new-files.js';

const EMPTY_RECIPE = `# Replace the last line with entries such as:
#
# - type: system
#   name: cmake
# - type: target
#   name: another-target
- type: empty
`;

export function recipeText(entries: readonly object[]): string {
  // Quotes keep `1.10` and `no` text for the original too, which reads YAML 1.1.
  return entries.length > 0 ? stringify(entries, { version: '1.1', lineWidth: 0 }) : EMPTY_RECIPE;
}

export function checkTargetsFolder(dir: string): void {
  if (!isDirectory(dir)) {
    throw new TueError('file', `there is no folder ${dir}`, {
      hint: "Make one with 'tue targets new repository DIR'.",
    });
  }
}

/** A target that exists stays as it is, whatever files it has. */
export function planTargets(dir: string, recipes: ReadonlyMap<string, string>): Planned<NewFiles> {
  const files = new Map(
    [...recipes].map(([name, text]) => [path.join(name, 'install.yaml'), text]),
  );
  return planFiles(dir, files, (file) => path.dirname(file));
}

function checked(type: NamedType, name: string): string {
  const result = nameSchemaOf(type, KINDS).safeParse(name);
  if (result.success) return result.data;
  throw new TueError('usage', `${JSON.stringify(name)} ${result.error.issues[0]?.message}`);
}

export function planTarget(
  dir: string,
  name: string,
  needs: readonly { type: NamedType; name: string }[],
): Planned<NewFiles> {
  const target = checked('target', name);
  const entries = needs.map(({ type, name }) => ({
    type,
    name: withoutSecrets(checked(type, name)),
  }));
  checkTargetsFolder(dir);
  const plan = planTargets(dir, new Map([[target, recipeText(entries)]]));
  const [existing] = plan.outcome.kept;
  if (existing === undefined) return plan;
  throw new TueError('file', `${existing} exists already`, {
    hint: 'Edit that target, or choose another name.',
  });
}
