const URL_CREDENTIALS = /\b([a-z][a-z0-9+.-]{0,20}:\/\/)([^\s/]{1,2000})@/gi;
/** A pasted token may have a slash. Digits alone after the colon are a port. */
const PASSWORD_WITH_SLASH = /\b([a-z][a-z0-9+.-]{0,20}:\/\/)[^\s/:@[]{1,200}:(?!\d*\/)[^\s@'"]{1,2000}@/gi;
const QUERY_SECRET = /([?&][\w-]{0,40}(?:token|password|secret|signature)=)[^\s&'"]+/gi;

/** A URL that can be stored and shared: whoever uses it brings credentials of their own. */
export function withoutSecrets(url: string): string {
  return maskSecrets(url).replace('://***@', '://');
}

/** Hides passwords and tokens in URLs. A bare user name is a token too, except over SSH. */
export function maskSecrets(text: string): string {
  return text
    .replace(URL_CREDENTIALS, (whole, scheme: string, user: string) =>
      /ssh/i.test(scheme) && !user.includes(':') ? whole : `${scheme}***@`,
    )
    .replace(PASSWORD_WITH_SLASH, '$1***@')
    .replace(QUERY_SECRET, '$1***');
}
