import path from 'node:path';
import type { XmlElement } from '@rgrove/parse-xml';
import type { Origin } from '../../base/error.js';
import type { Finding } from '../../base/finding.js';
import { readText } from '../../host/files.js';
import { evaluateCondition } from '../../ros/condition.js';
import { childrenOf, exportsOf } from '../../ros/elements.js';
import {
  DEPENDENCY_KINDS,
  EMAIL_ADDRESS,
  PACKAGE_NAME,
  PACKAGE_VERSION,
} from '../../schema/manifest.js';
import type { Package, Packages } from './packages.js';

export type Problem = Finding & Origin;

/** Reads a file of a package. */
type Read = (file: string) => string | undefined;

interface Subject extends Package {
  read: Read;
  root: XmlElement;
  format: number;
  all: (...tags: string[]) => XmlElement[];
  error: (element: XmlElement, message: string) => void;
  warn: (element: XmlElement, message: string) => void;
}

const BOUNDS = ['version_lt', 'version_lte', 'version_eq', 'version_gte', 'version_gt'];
const SINCE_FORMAT_2 = [
  'depend',
  'build_export_depend',
  'buildtool_export_depend',
  'exec_depend',
  'doc_depend',
];

const textOf = (element: XmlElement): string => element.text.trim();

/** The tags of a format, each with its attributes: REP 127, 140 and 149. */
function tagsOf(format: number): Map<string, string[]> {
  const since3 = (...names: string[]): string[] => (format > 2 ? names : []);
  const each = (tags: string[], attributes: string[]): [string, string[]][] =>
    tags.map((tag) => [tag, attributes]);
  const relations = ['build_depend', 'buildtool_depend', 'test_depend', 'conflict', 'replace'];
  return new Map([
    ...each(['name', 'description', 'export'], []),
    ...each(['maintainer', 'author'], ['email']),
    ['version', ['compatibility']],
    ['url', ['type']],
    ['license', since3('file')],
    ...each(
      [...relations, ...(format > 1 ? SINCE_FORMAT_2 : ['run_depend'])],
      [...BOUNDS, ...since3('condition')],
    ),
    ...each(since3('group_depend', 'member_of_group'), ['condition']),
  ]);
}

function checkStructure({ root, format, all, error }: Subject): void {
  const tags = tagsOf(format);
  const checkAttributes = (element: XmlElement, known: readonly string[]): void => {
    for (const name of Object.keys(element.attributes)) {
      if (!known.includes(name) && !/^xmlns$|:/.test(name)) {
        error(element, `<${element.name}> has no attribute '${name}' in format ${format}`);
      }
    }
  };
  checkAttributes(root, ['format']);
  for (const element of all()) {
    const known = tags.get(element.name);
    const instead = new Map([
      ['run_depend', '; use <exec_depend>'],
      ['exec_depend', '; use <run_depend>'],
    ]).get(element.name);
    if (known) checkAttributes(element, known);
    else error(element, `format ${format} has no <${element.name}>${instead ?? ''}`);
    if (
      known &&
      !['description', 'export'].includes(element.name) &&
      childrenOf(element).length > 0
    ) {
      error(element, `<${element.name}> can only hold text`);
    }
  }
  for (const tag of ['version', 'description', 'maintainer', 'license']) {
    if (all(tag).length === 0) error(root, `the package has no <${tag}>`);
  }
  for (const tag of ['name', 'version', 'description', 'export']) {
    for (const extra of all(tag).slice(1)) error(extra, `there can be only one <${tag}>`);
  }
}

function checkValues({ name, all, error, warn }: Subject): void {
  for (const element of all('name').slice(0, 1)) {
    if (!PACKAGE_NAME.test(name)) {
      error(
        element,
        `the name '${name}' must be letters, digits, _ and -, and start with neither sign`,
      );
    } else if (!/^[a-z][^A-Z]*$/.test(name)) {
      warn(element, `the name '${name}' should be in lower case and start with a letter`);
    }
  }
  for (const element of all('version')) {
    for (const version of [textOf(element), element.attributes.compatibility || undefined]) {
      if (version !== undefined && !PACKAGE_VERSION.test(version)) {
        error(element, `the version '${version}' is not MAJOR.MINOR.PATCH`);
      }
    }
    if (/\b0\d/.test(element.text)) warn(element, 'a version should have no leading zeros');
  }
  for (const element of all('description', 'license')) {
    if (textOf(element) === '' && childrenOf(element).length === 0) {
      error(element, `<${element.name}> is empty`);
    }
  }
  for (const element of all('maintainer', 'author')) {
    const { email } = element.attributes;
    if (email === undefined && element.name === 'maintainer') {
      error(element, "<maintainer> needs the attribute 'email'");
    }
    if (email !== undefined && !EMAIL_ADDRESS.test(email)) {
      error(element, `'${email}' is not an email address`);
    }
  }
}

function checkRelations({ name, manifest, format, all, error }: Subject): void {
  const dependencies = all(...Object.keys(DEPENDENCY_KINDS));
  for (const element of dependencies) {
    if (textOf(element) === name) error(element, `'${name}' depends on itself`);
    if (textOf(element) === '') error(element, `<${element.name}> is empty`);
  }
  const [general, covered] =
    format === 1
      ? ['test_depend', ['build_depend', 'run_depend']]
      : ['depend', ['build_depend', 'build_export_depend', 'exec_depend']];
  const keyOf = (element: XmlElement): string =>
    JSON.stringify([
      textOf(element),
      ...[...BOUNDS, 'condition'].map((attribute) => element.attributes[attribute]),
    ]);
  const seen = new Map(all(...covered).map((element) => [keyOf(element), element]));
  for (const element of all(general)) {
    const twin = seen.get(keyOf(element));
    if (twin) {
      error(
        element,
        `<${general}> on '${textOf(element)}' repeats the <${twin.name}> in line ${manifest.xml.locate(twin).line}`,
      );
    } else if (format > 1) seen.set(keyOf(element), element);
  }
  const groups = all('member_of_group').map(textOf);
  for (const element of all('group_depend')) {
    if (groups.includes(textOf(element))) {
      error(element, `'${name}' depends on the group '${textOf(element)}', and is a member of it`);
    }
  }
}

function checkConditions({ manifest, all, error }: Subject): void {
  const buildTypes = exportsOf(manifest, 'build_type');
  for (const element of [...all(), ...buildTypes]) {
    try {
      evaluateCondition(element.attributes.condition ?? '', {});
    } catch (fault) {
      if (!(fault instanceof SyntaxError)) throw fault;
      error(element, `invalid condition: ${fault.message}`);
    }
  }
  for (const extra of buildTypes.filter(({ attributes }) => !attributes.condition).slice(1)) {
    error(extra, 'there can be only one <build_type> without a condition');
  }
}

/** catkin builds a metapackage that breaks these rules of REP 127, with a warning. */
function checkMetapackage({ dir, manifest, read, all, warn }: Subject): void {
  const [marker] = exportsOf(manifest, 'metapackage');
  if (!marker) return;
  const isCatkin = (element: XmlElement): boolean =>
    element.name === 'buildtool_depend' && textOf(element) === 'catkin';
  if (!all().some(isCatkin)) {
    warn(marker, 'a metapackage needs <buildtool_depend>catkin</buildtool_depend>');
  }
  for (const element of all('depend', 'build_depend', 'buildtool_depend', 'test_depend')) {
    if (!isCatkin(element)) {
      warn(element, `a metapackage should need '${textOf(element)}' only at run time`);
    }
  }
  const commands = (read(path.join(dir, 'CMakeLists.txt')) ?? '').replace(/#.*|\s/g, '');
  const form =
    /^cmake_minimum_required\([^)]*\)project\(([^)]*)\)find_package\(catkinREQUIRED\)catkin_metapackage\(\)$/i;
  if (form.exec(commands)?.[1] !== manifest.name) {
    warn(
      marker,
      `a metapackage needs a CMakeLists.txt with only cmake_minimum_required, project(${manifest.name}), find_package(catkin REQUIRED) and catkin_metapackage()`,
    );
  }
}

function problemsOf(one: Package, read: Read): Problem[] {
  const { xml } = one.manifest;
  const problems = xml.flaws().map((flaw): Problem => ({ ...flaw, severity: 'error' }));
  const note =
    (severity: Problem['severity']) =>
    (element: XmlElement, message: string): void =>
      void problems.push({ ...xml.locate(element), severity, message });
  const subject: Subject = {
    ...one,
    read,
    root: xml.root,
    format: Number(xml.root.attributes.format ?? 1),
    all: (...tags) => childrenOf(xml.root, ...tags),
    error: note('error'),
    warn: note('warning'),
  };
  for (const check of [
    checkStructure,
    checkValues,
    checkRelations,
    checkConditions,
    checkMetapackage,
  ]) {
    check(subject);
  }
  return problems.sort((first, second) => (first.line ?? 0) - (second.line ?? 0));
}

/** All that is wrong with the manifests, those that could not be read first. */
export function validate({ root, packages, errors }: Packages, read: Read = readText): Problem[] {
  return [
    ...errors.map(({ message, context }): Problem => ({
      file: root,
      ...context.origin,
      severity: 'error',
      message,
    })),
    ...packages.flatMap((one) => problemsOf(one, read)),
  ];
}
