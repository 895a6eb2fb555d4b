import * as z from 'zod';
import {
  CHECKOUT_TYPES,
  CHECKOUTS,
  entryTypesOf,
  keySource,
  namedTypesOf,
  nameSchemaOf,
  removedSource,
  ROS_SOURCES,
} from './entries.js';
import type { RecipeKinds } from './package-syntax.js';
import { PROJECT_VERSION, projectFile } from './project.js';
import { gitUrl, gitVersion, optional, targetName } from './values.js';

type Json = Record<string, unknown>;

/** JSON Schema has no flags, so a pattern that ignores case must spell out both. */
function patternOf({ source, ignoreCase }: RegExp): string {
  if (!ignoreCase) return source;
  return source.replace(/\\.|\[(?:\\.|[^\]])*\]|[a-z]/g, (part) => {
    if (part.length === 1) return `[${part}${part.toUpperCase()}]`;
    return part.replace(/\\.|[a-z](-[a-z])?/g, (one) =>
      one.startsWith('\\') ? one : one + one.toUpperCase(),
    );
  });
}

/** We read every scalar as text, while an editor takes `1.10` for a number and `true` for a boolean. */
function asEditorsRead(schema: z.core.$ZodType, json: Json): void {
  if (!(schema instanceof z.ZodString)) return;
  const takes = (...samples: string[]): boolean =>
    samples.some((sample) => schema.safeParse(sample).success);
  json.type = [
    'string',
    ...(takes('1.10') ? ['number'] : []),
    ...(takes('true') ? ['boolean'] : []),
  ];
  const patterns = (schema.def.checks ?? []).flatMap(({ _zod: { def } }) =>
    'pattern' in def && def.pattern instanceof RegExp ? [{ pattern: patternOf(def.pattern) }] : [],
  );
  delete json.pattern;
  if (patterns.length > 0) json.allOf = patterns;
}

function field(schema: z.ZodType): Json {
  const json: Json = z.toJSONSchema(schema, {
    io: 'input',
    target: 'draft-7',
    override: ({ zodSchema, jsonSchema }) => asEditorsRead(zodSchema, jsonSchema),
  });
  delete json.$schema;
  return schema.safeParse(null).success ? { if: { enum: [null, ''] }, else: json } : json;
}

function mapping(properties: Json, required: string[], others: Json | false = false): Json {
  return { type: 'object', properties, required, additionalProperties: others };
}

/** Its `type` is checked by the choice that leads here. */
function object({ shape }: z.ZodObject<Record<string, z.ZodType>>): Json {
  const fields = Object.entries(shape).filter(([key]) => key !== 'type');
  return mapping(
    { type: true, ...Object.fromEntries(fields.map(([key, schema]) => [key, field(schema)])) },
    fields.filter(([, schema]) => !schema.safeParse(undefined).success).map(([key]) => key),
  );
}

/** With `if`, an editor reports the faults of the chosen type only; with `oneOf`, those of all. */
function byType(forms: Record<string, Json>): Json {
  return {
    type: 'object',
    required: ['type'],
    properties: { type: { enum: Object.keys(forms) } },
    allOf: Object.entries(forms).map(([type, form]) => ({
      if: { properties: { type: { const: type } }, required: ['type'] },
      then: form,
    })),
  };
}

/** An entry that has its `key` itself, or under selectors. */
function selectable(key: string, value: Json, selector: string): Json {
  const branch = {
    ...mapping({ [key]: { if: { type: 'null' }, else: value } }, [key]),
    type: ['object', 'null'],
  };
  return {
    if: { required: [key] },
    then: mapping({ type: true, [key]: value }, [key]),
    else: {
      ...mapping(
        {
          type: true,
          [key]: value,
          default: { ...branch, description: `For each ${selector} that is not named` },
        },
        [],
        { ...branch, description: `For the ${selector} of this name` },
      ),
      minProperties: 2,
    },
  };
}

/** A JSON Schema for `install.yaml`. What zod checks with a function has no counterpart in it, and is left to lint. */
export function recipeJsonSchema(kinds: RecipeKinds): Json {
  const ref = (name: string): Json => ({ $ref: `#/definitions/${name}` });
  const sourced = (name: string): Json => selectable('source', ref(name), 'ROS distro');
  const each = (make: (type: (typeof CHECKOUT_TYPES)[number]) => Json): Record<string, Json> =>
    Object.fromEntries(CHECKOUT_TYPES.map((type) => [type, make(type)]));
  const sources = { ...each((type) => object(ROS_SOURCES[type])), path: object(ROS_SOURCES.path) };
  const definitions = {
    ...Object.fromEntries(
      namedTypesOf(kinds).map((type) => [
        type,
        selectable('name', field(nameSchemaOf(type, kinds)), 'OS release'),
      ]),
    ),
    'apt-key-source': object(keySource),
    ...each((type) => object(CHECKOUTS[type])),
    ros: sourced('rosSource'),
    catkin: sourced('catkinSource'),
    'ros-remove-source': sourced('removedSource'),
    empty: {},
    rosSource: byType({ ...sources, system: object(ROS_SOURCES.system) }),
    catkinSource: byType(sources),
    removedSource: byType(
      each(() => object(removedSource.extend({ version: optional(gitVersion) }))),
    ),
  };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'install.yaml',
    description: 'The recipe of a tue-env target',
    type: ['array', 'null'],
    items: byType(
      Object.fromEntries(entryTypesOf(kinds).map((type) => [type, ref(type.replace(/-now$/, ''))])),
    ),
    definitions,
  };
}

/** A JSON Schema for `tue.yaml`. */
export function projectJsonSchema(kinds: RecipeKinds): Json {
  const { $schema, items: entry, definitions } = recipeJsonSchema(kinds);
  const { shape } = projectFile;
  const properties = {
    version: { enum: [PROJECT_VERSION, `${PROJECT_VERSION}`, null] },
    'ros-distro': {
      ...field(shape['ros-distro']),
      description: "By default the lock's distro, or else the usual one for the machine",
    },
    'ros-version': {
      enum: [1, 2, '1', '2', null],
      description: "For the distro 'debian', which has both versions of ROS",
    },
    targets: {
      description: 'A URL or a folder, or a list of them with the base first',
      if: { type: 'array' },
      then: { type: 'array', items: field(gitUrl) },
      else: field(optional(gitUrl)),
    },
    install: {
      description: "Each item is a target's name, or an entry as in a recipe",
      type: ['array', 'null'],
      items: { if: { type: 'object' }, then: entry, else: field(targetName) },
    },
    workspace: {
      ...field(shape.workspace),
      description: "The folder whose src/ has the project's own packages",
    },
    isolated: {
      ...field(shape.isolated),
      description:
        'Whether the project has a root file system of its own, with its own apt packages',
    },
    os: {
      ...field(shape.os),
      description: "The release of that root; by default the ROS distro's, or else the machine's",
    },
  };
  return {
    $schema,
    title: 'tue.yaml',
    description: 'A tue project',
    ...mapping(properties, ['install']),
    definitions,
  };
}
