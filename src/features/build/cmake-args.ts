import type { Build } from './tool.js';

/** Also with a type, or with `-D` as a word of its own. */
const FLAGS = /^( *(?:-D *)?(CMAKE_\w+_FLAGS\w*)(?::\w+)?=)([^]*)$/;

/** CMake keeps a variable's last value, so compiler and linker flags in `args` repeat those that `earlier` has set. */
export function addingTo(earlier: readonly string[], args: readonly string[]): string[] {
  const values = new Map(
    earlier.map((arg) => FLAGS.exec(arg)).map((match) => [match?.[2], match?.[3]]),
  );
  return args.map((arg) => {
    const [, start, name, value] = FLAGS.exec(arg) ?? [];
    return name && values.get(name) ? `${start}${values.get(name)} ${value}` : arg;
  });
}

/** The profile as CMake's arguments. Flags add to those in the variables, which CMake would otherwise drop. */
export function cmakeArgsOf({ profile, host: { variables } }: Build): string[] {
  const flags = (
    names: string[],
    inherited: string | undefined,
    own: readonly string[] = [],
  ): string[] =>
    own.length > 0
      ? names.map(
          (name) => `-DCMAKE_${name}_FLAGS=${[inherited, ...own].filter(Boolean).join(' ')}`,
        )
      : [];
  const settings = [
    ...(profile['build-type'] ? [`-DCMAKE_BUILD_TYPE=${profile['build-type']}`] : []),
    ...flags(['C'], variables.CFLAGS, profile['compile-flags']),
    ...flags(['CXX'], variables.CXXFLAGS, profile['compile-flags']),
    ...flags(
      ['EXE_LINKER', 'SHARED_LINKER', 'MODULE_LINKER'],
      variables.LDFLAGS,
      profile['link-flags'],
    ),
  ];
  const args = [...settings, ...addingTo(settings, profile['cmake-args'] ?? [])];
  return args.length > 0 ? ['--no-warn-unused-cli', ...args] : [];
}
