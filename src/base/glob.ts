import picomatch from 'picomatch';

export function isGlob(pattern: string): boolean {
  return /[*?[]/.test(pattern);
}

/** The names that a shell-style pattern matches; a plain name matches itself. */
export function matchNames(pattern: string, names: readonly string[]): string[] {
  if (!isGlob(pattern)) return names.includes(pattern) ? [pattern] : [];
  const matches = picomatch(pattern, {
    nobrace: true,
    noextglob: true,
    nonegate: true,
    posix: true,
  });
  return names.filter((name) => matches(name));
}
