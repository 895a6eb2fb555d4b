import path from 'node:path';
import { unescape } from 'node:querystring';
import MarkdownIt, { type Token } from 'markdown-it';
import { failureOrRethrow } from '../../../base/error.js';
import { LIMITS } from '../../../base/limits.js';
import { readPublished } from './published-file.js';
import { isWebLink, markup, type Markup } from './markup.js';
import type { Readme } from './readme.js';

/** Where a README's relative paths lead. */
export interface ReadmeHome {
  /** The repository's real path. */
  top: string;
  /** The address under which a forge shows the repository's files. */
  filesUrl?: string;
}

/** By their first bytes. SVG is absent, since it can hold a script. */
const IMAGE_TYPES = {
  png: /^\x89PNG/,
  jpeg: /^\xff\xd8\xff/,
  gif: /^GIF8/,
  webp: /^RIFF.{4}WEBP/s,
};
/** Keeps a heading's id apart from the page's own ids. */
const ID_PREFIX = 'readme-';

// HTML is recognised only so that the rules below can drop it.
const parser = new MarkdownIt({ html: true, linkify: true });
const { rules } = parser.renderer;
// Every link is parsed, so that a refused one shows as its text. `destinationOf` decides.
parser.validateLink = (): boolean => true;
rules.html_inline = (tokens, index): string =>
  /^<br\b/i.test(tokens[index]?.content ?? '') ? '<br>' : '';
rules.html_block = (tokens, index): string => {
  const text = (tokens[index]?.content ?? '')
    .replace(/<!--.*?(-->|$)|<(script|style)\b.*?(<\/\2>|$)|<[^<>]*>/gis, ' ')
    .trim();
  return text && markup`<p>${parser.utils.unescapeAll(text)}</p>`.html;
};
rules.image = (tokens, index): string => {
  const source = tokens[index]?.attrGet('src');
  const text = textOf(tokens[index]) || 'image';
  if (source) return markup`<img src="${source}" alt="${text}">`.html;
  return markup`<span class="badge">${text}</span>`.html;
};

function textOf(token: Token | undefined): string {
  const parts = token?.children?.filter(({ type }) => type === 'text' || type === 'code_inline');
  return parts?.map(({ content }) => content).join('') ?? '';
}

/** The path in the repository that a relative URL names. */
function pathOf(url: string, { file }: Readme): string | undefined {
  if (/^([a-z][a-z0-9+.-]*:|\/\/)/i.test(url)) return undefined;
  const named = unescape(url.replace(/[?#].*/s, ''));
  const found = path.join(named.startsWith('/') ? '.' : path.dirname(file), named);
  return found.split('/')[0] === '..' || found.includes('\0') ? undefined : found;
}

function destinationOf(url: string, readme: Readme, { filesUrl }: ReadmeHome): string | undefined {
  if (url.startsWith('#')) return `#${ID_PREFIX}${url.slice(1).toLowerCase()}`;
  if (isWebLink(url) || /^mailto:/i.test(url)) return url;
  const file = pathOf(url, readme);
  return filesUrl && file && `${filesUrl}/${file.split('/').map(encodeURIComponent).join('/')}`;
}

/** Embeds the repository's own images, until the README has used up its share. */
function imageEmbedder(readme: Readme, { top }: ReadmeHome): (url: string) => string | undefined {
  let left: number = LIMITS.readmeImageBytes;
  return (url) => {
    const file = pathOf(url, readme);
    try {
      const bytes = file ? readPublished(path.join(top, file), top, left) : undefined;
      if (!bytes) return undefined;
      left -= bytes.length;
      const start = bytes.toString('latin1', 0, 12);
      const type = Object.entries(IMAGE_TYPES).find(([, mark]) => mark.test(start))?.[0];
      return type && `data:image/${type};base64,${bytes.toString('base64')}`;
    } catch (error) {
      failureOrRethrow(error);
      return undefined;
    }
  };
}

/** A README as HTML that runs nothing and loads nothing. Other formats than Markdown show as plain text. */
export function renderReadme(readme: Readme, home: ReadmeHome): Markup {
  if (!/\.(md|markdown)$/i.test(readme.file)) return markup`<pre>${readme.text}</pre>`;
  const embed = imageEmbedder(readme, home);
  const tokens = parser.parse(readme.text, {});
  for (const [index, token] of tokens.entries()) {
    // The page has its own first two levels.
    if (/^h\d$/.test(token.tag)) token.tag = `h${Math.min(6, Number(token.tag[1]) + 2)}`;
    if (token.type === 'heading_open') {
      const words = textOf(tokens[index + 1]).toLowerCase();
      token.attrSet('id', ID_PREFIX + words.replace(/[^\p{L}\p{N} _-]/gu, '').replaceAll(' ', '-'));
    }
    // The page's policy forbids inline styles, which is how a column is aligned.
    const alignment = token.attrGet('style');
    if (alignment) token.attrs = [['class', String(alignment).replace('text-align:', '')]];
  }
  for (const token of tokens.flatMap(({ children }) => children ?? [])) {
    if (token.type === 'image') token.attrSet('src', embed(String(token.attrGet('src'))) ?? '');
    if (token.type !== 'link_open') continue;
    const destination = destinationOf(String(token.attrGet('href')), readme, home);
    token.attrs = destination ? [['href', destination]] : [];
  }
  const html = parser.renderer.render(tokens, parser.options, {});
  return { html };
}
