/** Python's caches are nobody's work. */
export function isCache(name: string): boolean {
  return /(^|\/)(__pycache__|[^/]*\.egg-info)(\/|$)|\.pyc$/.test(name);
}
