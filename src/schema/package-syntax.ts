import type * as z from 'zod';

/**
 * Each package kind, with its entry types. The file of a kind adds its own line to this interface,
 * so the compiler knows every kind although this folder cannot import the table of kinds.
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface PackageKinds {}

export type PackageKindName = keyof PackageKinds;
export type PackageEntryType = PackageKinds[PackageKindName];

/** What reading a recipe needs to know of a package kind. */
export interface PackageSyntax {
  readonly entry: {
    /** The values of `type`. Each also exists with `-now`. */
    readonly types: readonly PackageEntryType[];
    /** Checks the entry's `name`. It must refuse a name that reads as an option. */
    readonly name: z.ZodType<string>;
  };
}

/** The table of kinds, as far as reading a recipe needs it. */
export interface RecipeKinds<Kind extends PackageSyntax = PackageSyntax> {
  readonly packages: readonly Kind[];
}

export function kindOfEntryType<Kind extends PackageSyntax>(
  type: string,
  { packages }: RecipeKinds<Kind>,
): Kind | undefined {
  return packages.find(({ entry }) => entry.types.some((own) => own === type));
}
