export const BUILD_TYPES = ['catkin', 'ament_cmake', 'ament_python', 'cmake'] as const;

export interface Blueprint {
  name: string;
  type: (typeof BUILD_TYPES)[number];
  description: string;
  license: string;
  maintainer: string;
  email: string;
  dependencies: readonly string[];
  /** It holds no code, and only gathers its dependencies. */
  metapackage: boolean;
}

function escapeXml(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

function manifest({
  name,
  type,
  description,
  license,
  maintainer,
  email,
  dependencies,
  metapackage,
}: Blueprint): string {
  const tag = metapackage ? 'exec_depend' : 'depend';
  // ROS 2 has no such marker.
  const marker = metapackage && type === 'catkin' ? '    <metapackage/>\n' : '';
  const relations = [
    ...(type === 'ament_python' ? [] : [`  <buildtool_depend>${type}</buildtool_depend>\n`]),
    ...dependencies.map((dependency) => `  <${tag}>${dependency}</${tag}>\n`),
  ].join('');
  return `<?xml version="1.0"?>
<package format="3">
  <name>${name}</name>
  <version>0.0.0</version>
  <description>${escapeXml(description)}</description>
  <maintainer email="${email}">${escapeXml(maintainer)}</maintainer>
  <license>${escapeXml(license)}</license>

${relations && `${relations}\n`}  <export>
    <build_type>${type}</build_type>
${marker}  </export>
</package>
`;
}

function cmakeCommands({ name, type, dependencies }: Blueprint): string[] {
  const find = (names: readonly string[]): string[] =>
    names.map((one) => `find_package(${one} REQUIRED)`);
  const listed = (keyword: string): string =>
    dependencies.length > 0 ? [keyword, ...dependencies].join(' ') : '';
  const example = (destination: string): string[] => [
    '',
    `# add_executable(${name}_node src/main.cpp)`,
    `# install(TARGETS ${name}_node DESTINATION ${destination})`,
    '',
  ];
  if (type === 'catkin') {
    return [
      `find_package(catkin REQUIRED${listed(' COMPONENTS')})`,
      `catkin_package(${listed('CATKIN_DEPENDS')})`,
      'include_directories(${catkin_INCLUDE_DIRS})',
      ...example('${CATKIN_PACKAGE_BIN_DESTINATION}'),
    ];
  }
  if (type === 'ament_cmake') {
    return [
      ...find(['ament_cmake', ...dependencies]),
      ...example('lib/${PROJECT_NAME}'),
      'ament_package()',
    ];
  }
  return [
    ...find(dependencies),
    ...example('bin'),
    'install(FILES package.xml DESTINATION share/${PROJECT_NAME})',
  ];
}

/** catkin_pkg compares the text: it wants a version of three numbers, and no empty line. */
function metapackageCmakeLists({ name, type }: Blueprint): string {
  return `cmake_minimum_required(VERSION 3.10.0)
project(${name})
find_package(${type} REQUIRED)
${type === 'catkin' ? 'catkin_metapackage' : 'ament_package'}()
`;
}

function cmakeLists(blueprint: Blueprint): string {
  if (blueprint.metapackage) return metapackageCmakeLists(blueprint);
  const body = cmakeCommands(blueprint).join('\n').trim();
  return `cmake_minimum_required(VERSION 3.10)\nproject(${blueprint.name})\n\n${body}\n`;
}

function pythonFiles({ name }: Blueprint): Record<string, string> {
  return {
    'setup.py': `from xml.etree import ElementTree

from setuptools import find_packages, setup

setup(
    name='${name}',
    version=ElementTree.parse('package.xml').findtext('version').strip(),
    packages=find_packages(exclude=['test']),
    data_files=[
        ('share/ament_index/resource_index/packages', ['resource/${name}']),
        ('share/${name}', ['package.xml']),
    ],
    entry_points={'console_scripts': []},
)
`,
    'setup.cfg': `[develop]\nscript_dir=$base/lib/${name}\n\n[install]\ninstall_scripts=$base/lib/${name}\n`,
    [`resource/${name}`]: '',
    [`${name}/__init__.py`]: '',
  };
}

/** A new package's files, by their paths in it. */
export function filesOf(blueprint: Blueprint): Record<string, string> {
  const build =
    blueprint.type === 'ament_python'
      ? pythonFiles(blueprint)
      : { 'CMakeLists.txt': cmakeLists(blueprint) };
  return { 'package.xml': manifest(blueprint), ...build };
}
