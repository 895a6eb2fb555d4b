import { stringify } from 'yaml';

export function recipe(...entries: object[]) {
  return stringify(entries);
}

/** A recipe from lines such as `system-now cmake`. */
export function named(...lines: string[]) {
  return recipe(
    ...lines.map((line) => ({ type: line.split(' ')[0], name: line.slice(line.indexOf(' ') + 1) })),
  );
}

export function rosGit(url: string, more = {}) {
  return recipe({ type: 'ros', source: { type: 'git', url, ...more } });
}

/** A dependency is a name, or an element as it stands. */
export function manifest(name: string, ...dependencies: string[]) {
  const elements = dependencies.map(
    (one) => `  ${one.startsWith('<') ? one : `<depend>${one}</depend>`}\n`,
  );
  return `<?xml version="1.0"?>
<package format="3">
  <name>${name}</name>
  <version>1.2.3</version>
  <description>For a test</description>
  <maintainer email="test@example.org">test</maintainer>
  <license>BSD</license>
${elements.join('')}</package>
`;
}
