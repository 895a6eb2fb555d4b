import * as z from 'zod';

export const LAYERS_VERSION = 1;

/** It is a folder's name too. */
export const layerName = z
  .string()
  .regex(/^\w[\w.-]{0,99}$/, "is not a layer's name: use letters, digits, '_', '.' and '-'");

/** `ENV/.env/layers.json`: what lies over the base, the lowest first. Each is at `ENV/.env/layers/NAME`. */
export const layers = z.object({
  version: z.literal(LAYERS_VERSION),
  layers: z.array(z.object({ name: layerName })),
});

export type Layers = z.infer<typeof layers>;
