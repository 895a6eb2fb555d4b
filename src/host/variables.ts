/** Environment variables. Laid over other variables, `undefined` unsets a name. */
export type Variables = Record<string, string | undefined>;

/** Untranslated messages, for every program whose output is read. */
export const PLAIN_LOCALE: Variables = { LC_ALL: 'C.UTF-8', LANGUAGE: undefined };
