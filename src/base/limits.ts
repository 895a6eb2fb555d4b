/** Bounds on input, far above real use, so that a hostile or runaway file is refused at once. */
export const LIMITS = {
  recipeBytes: 1024 * 1024,
  manifestBytes: 1024 * 1024,
  readmeBytes: 512 * 1024,
  readmeImageBytes: 4 * 1024 * 1024,
  apiFileBytes: 16 * 1024 * 1024,
  scriptBytes: 16 * 1024 * 1024,
  storedBytes: 256 * 1024 * 1024,
  archiveMebibytes: 4096,
  archiveEntries: 250_000,
  yamlAliases: 1000,
  nesting: 100,
  xmlEntities: 1000,
  xmlEntityLength: 1000,
  graphDepth: 20_000,
  reportedFaults: 100,
} as const;
