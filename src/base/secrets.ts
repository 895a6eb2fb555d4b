const URL_CREDENTIALS = /\b([a-z][a-z0-9+.-]{0,20}:\/\/)([^\s/]{1,2000})@/gi;
/** A pasted token may have a slash. Digits alone after the colon are a port. */
const PASSWORD_WITH_SLASH =
  /\b([a-z][a-z0-9+.-]{0,20}:\/\/)[^\s/:@[]{1,200}:(?!\d*\/)[^\s@'"]{1,2000}@/gi;
/** A query needs no scheme before it: pip and servers print a request's path alone. */
const QUERY = /\?(?<=\/[^\s/?]{0,500}\?)([^\s'"#]+)/g;
const PIP_SETTING =
  /((?<![\w-])(?:--config-settings|--global-option|-C)(?:=|\s{1,200})['"]?)([\w.-]{1,200})=([^\s'"]+)/g;
const URL = /\b[a-z][a-z0-9+.-]{0,20}:\/\/[^\s'"]+/gi;

const SECRET_NAME = /token|key|sig|secret|pass|pwd|auth|credential|session|licen[cs]e|jwt/i;
/**
 * Query parameters that say which file is wanted.
 * Servers name their secrets freely, so any other parameter may hold a secret.
 */
const SELECTORS = new Set([
  ...['ref', 'ref_type', 'at', 'branch', 'tag', 'sha', 'commit', 'rev', 'revision'],
  ...['version', 'release', 'channel'],
  ...['id', 'name', 'file', 'filename', 'path', 'prefix', 'job'],
  ...['package', 'product', 'project', 'model', 'repo'],
  ...['os', 'arch', 'platform', 'distro', 'build'],
  ...['format', 'type', 'raw', 'download', 'export', 'inline'],
  ...['op', 'search', 'service', 'api-version'],
]);
/** A word too short for a token, or a version number. */
const PLAIN_VALUE = /^(.{0,5}|v?\d{1,4}(\.\d{1,4}){1,3})$/;
const SHELL_VARIABLE = /^\$[{(A-Za-z_]/;
/** Punctuation that belongs to the sentence or the script around a URL. */
const CLOSING_PUNCTUATION = /[),.:;>`\\]{1,8}$/;
const MASK = '***';

/** Whether a value stays readable although it has the place of a secret. */
type IsKept = (value: string) => boolean;

const keepsNothing: IsKept = () => false;

function isSecretParameter(name: string, value: string): boolean {
  if (value === '' || SELECTORS.has(name.toLowerCase())) return false;
  return SECRET_NAME.test(name) || !PLAIN_VALUE.test(value);
}

function maskParameter(parameter: string, isKept: IsKept): string {
  const valueStart = parameter.indexOf('=') + 1;
  const value = parameter.slice(valueStart);
  const isBare = valueStart === 0;
  // In a path, more may follow a value that is masked already.
  const isMasked = value.startsWith(MASK);
  if (isMasked || isKept(value) || (isBare && SELECTORS.has(value))) return parameter;
  const name = isBare ? '' : parameter.slice(0, valueStart - 1);
  // A selector's value may be a URL with a query of its own.
  const hasOwnQuery = /[?;].*=/.test(value.slice(0, 2000));
  const isSecret = isSecretParameter(name, value) || hasOwnQuery;
  return isSecret ? parameter.slice(0, valueStart) + MASK : parameter;
}

function maskQueries(text: string, isKept: IsKept): string {
  return text.replace(QUERY, (_, whole: string) => {
    const closing = CLOSING_PUNCTUATION.exec(whole)?.[0] ?? '';
    const parameters = whole.slice(0, whole.length - closing.length).split('&');
    return `?${parameters.map((parameter) => maskParameter(parameter, isKept)).join('&')}${closing}`;
  });
}

function maskPipSettings(text: string, isKept: IsKept): string {
  return text.replace(PIP_SETTING, (whole, option: string, name: string, value: string) =>
    SECRET_NAME.test(name) && !isKept(value) ? `${option}${name}=${MASK}` : whole,
  );
}

/** A bare user name is a token too, except over SSH. */
function maskLogins(text: string): string {
  return text
    .replace(URL_CREDENTIALS, (whole, scheme: string, user: string) =>
      /ssh/i.test(scheme) && !user.includes(':') ? whole : `${scheme}${MASK}@`,
    )
    .replace(PASSWORD_WITH_SLASH, `$1${MASK}@`);
}

function dropMaskedLogins(text: string): string {
  return text.replaceAll(`://${MASK}@`, '://');
}

/** Hides passwords and tokens: in a URL's login, in a URL's query, and in pip's build settings. */
export function maskSecrets(text: string): string {
  // Most texts can hold no secret: a login needs `@`, a query needs `?`, and a pip setting needs `=`.
  if (!/[@?=]/.test(text)) return text;
  return maskPipSettings(maskQueries(maskLogins(text), keepsNothing), keepsNothing);
}

/**
 * A URL or a pip entry that can be stored and shared: whoever uses it brings credentials of their own.
 * To compare a stored name with a recipe's, pass both through this function.
 */
export function withoutSecrets(text: string): string {
  return dropMaskedLogins(maskSecrets(text));
}

export function hasSecrets(text: string): boolean {
  return maskSecrets(text) !== text;
}

/** As `withoutSecrets`, for a file that must still run: a variable in the place of a password stays. */
export function scriptWithoutSecrets(text: string): string {
  const isVariable: IsKept = (value) => SHELL_VARIABLE.test(value);
  const cleanUrl = (url: string): string => {
    const hasVariableLogin = /:\/\/[^/@]*\$[{(A-Za-z_][^/@]*@/.test(url);
    return maskQueries(hasVariableLogin ? url : dropMaskedLogins(maskLogins(url)), isVariable);
  };
  return maskPipSettings(text.replace(URL, cleanUrl), isVariable);
}
