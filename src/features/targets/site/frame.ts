import type { Catalogue } from './catalogue.js';
import { isWebLink, markup, type Content, type Markup } from './markup.js';

const POLICY =
  "default-src 'none'; style-src 'self' file:; script-src 'self' file:; img-src data:; base-uri 'none'; form-action 'self' file:";

/** What every page has around its body. `top` leads from the page to the site's folder. */
export function page(
  { title }: Catalogue,
  top: string,
  heading: string | undefined,
  body: Markup,
): string {
  return markup`<!doctype html>
    <html lang="en">
    <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <meta http-equiv="Content-Security-Policy" content="${POLICY}">
    <meta name="referrer" content="no-referrer">
    <meta http-equiv="x-dns-prefetch-control" content="off">
    <title>${heading && `${heading} · `}${title}</title>
    <link rel="icon" href="data:,">
    <link rel="stylesheet" href="${top}/style.css">
    <script src="${top}/search.js" defer></script>
    </head>
    <body>
    <header><a href="${top}/index.html">${title}</a>
    <form action="${top}/index.html" role="search">
    <input type="search" name="q" placeholder="Search targets, packages and sources" aria-label="Search" autocomplete="off">
    </form></header>
    <main>${body}</main>
    <footer>Written by <code>tue targets site</code> · <a href="${top}/index.json">index.json</a></footer>
    </body>
    </html>
    `.html;
}

/** One fact of a `<dl>`; nothing where there is no content. */
export function fact(term: string, content: Content): Content {
  const isEmpty = !content || (Array.isArray(content) && content.length === 0);
  return !isEmpty && markup`<dt>${term}</dt><dd>${content}</dd>`;
}

export function problemFacts(problems: readonly string[]): Content {
  return problems.map((problem) => fact('problem', markup`<span class="bad">${problem}</span>`));
}

export function problemBadge(problems: readonly string[]): Content {
  return problems.length > 0 && markup`<span class="badge bad">problem</span>`;
}

export function chips(items: readonly Content[]): Content {
  return (
    items.length > 0 &&
    markup`<ul class="names">${items.map((item) => markup`<li>${item}</li>`)}</ul>`
  );
}

export function link(text: string, url: string | undefined): Content {
  return url === undefined ? text : markup`<a href="${url}">${text}</a>`;
}

export function webLink(url: string): Content {
  return link(url, isWebLink(url) ? url : undefined);
}

/** One line of a list that can be searched. */
export function row(name: string, url: string, about: Content, badges: Content): Markup {
  return markup`<li><a href="${url}">${name}</a>
    <span class="about">${about}</span> <span class="badges">${badges}</span></li>`;
}
