import * as z from 'zod';

// These values end up in bash and in XML, so none may hold a character that means something in either.
const HOST = String.raw`[A-Za-z0-9][\w.-]{0,252}`;

function hasValidPort(address: string): boolean {
  const port = Number(/:(\d+)$/.exec(address)?.[1] ?? 1);
  return port >= 1 && port <= 65535;
}

function endpoint(scheme: string, form: string): z.ZodString {
  return z
    .string()
    .regex(
      new RegExp(String.raw`^${scheme}${HOST}:\d+$`),
      `use ${form}, with a host name or an IPv4 address`,
    )
    .refine(hasValidPort, 'a port is from 1 to 65535');
}

const DOMAIN_RANGE = 'use a whole number from 0 to 232';

export const netValues = {
  interface: z.string().regex(/^\w[\w.+-]{0,14}$/, 'use at most 15 letters, digits and _.+-'),
  domain: z.int(DOMAIN_RANGE).min(0, DOMAIN_RANGE).max(232, DOMAIN_RANGE),
  server: endpoint('', 'HOST[:PORT]'),
  master: endpoint('http://', '[http://]HOST[:PORT]'),
  ip: z.ipv4('use an IPv4 address'),
  preset: z
    .string()
    .regex(
      /^[A-Za-z0-9][\w.@+-]{0,63}$/,
      'use a letter or digit, then up to 63 of those and _.@+-',
    ),
};

const settings = z.strictObject({
  localhost: z.literal(true).optional(),
  interface: netValues.interface.optional(),
  domain: netValues.domain.optional(),
  server: z.strictObject({ address: netValues.server, superClient: z.boolean() }).optional(),
  master: z.strictObject({ uri: netValues.master, ip: netValues.ip.optional() }).optional(),
});

export const netFile = z.strictObject({
  version: z.literal(1, 'this release reads only version 1'),
  settings,
  /** The preset that the settings were last taken from or saved as, until they change. */
  preset: netValues.preset.optional(),
  presets: z.record(netValues.preset, settings),
});

export type NetSettings = z.infer<typeof settings>;
export type NetFile = z.infer<typeof netFile>;
