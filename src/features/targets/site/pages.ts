import { plural, shellQuote, sortedUnique } from '../../../base/text.js';
import type { Catalogue, Listing, ListedSource, Variant } from './catalogue.js';
import { markup, pageUrl, type Content, type Markup } from './markup.js';
import { picture } from './picture.js';

const POLICY =
  "default-src 'none'; style-src 'self' file:; script-src 'self' file:; img-src data:; base-uri 'none'";

function page(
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

function badges({ variants, layer }: Listing, { layers }: Catalogue): Content {
  const kinds = variants.flatMap(({ packages, sources, hasScript }) => [
    ...[...packages, ...sources].map(({ kind }) => kind),
    ...(hasScript ? ['script'] : []),
  ]);
  return [
    sortedUnique(kinds).map((kind) => markup`<span class="badge">${kind}</span> `),
    layers.length > 1 && markup`<span class="badge layer">layer ${layer}</span> `,
    variants.some(({ problems }) => problems.length > 0) &&
      markup`<span class="badge bad">problem</span>`,
  ];
}

export function indexPage(catalogue: Catalogue): string {
  const row = (target: Listing): Markup => {
    const things = target.variants.flatMap(({ packages, sources }) => [
      ...sources.map(({ location }) => location),
      ...packages.map(({ name }) => name),
    ]);
    const about = things.length > 0 ? [...new Set(things)] : target.dependsOn;
    return markup`<li><a href="${pageUrl(target.name, 'targets')}">${target.name}</a>
      <span class="about">${about.join(', ')}</span> <span class="badges">${badges(target, catalogue)}</span></li>`;
  };
  return page(
    catalogue,
    '.',
    undefined,
    markup`<h1 id="count" aria-live="polite">${plural(catalogue.targets.length, 'target')}</h1>
      <p class="note">Read for ${catalogue.platforms.join(', ')}</p>
      <ul id="targets" class="card">${catalogue.targets.map(row)}</ul>`,
  );
}

function links(names: readonly string[]): Markup {
  return markup`<ul class="names">${names.map((name) => markup`<li><a href="${pageUrl(name)}">${name}</a></li>`)}</ul>`;
}

function sourceLine({ location, version, subDir }: ListedSource): Markup {
  const isLink = /^https?:\/\//i.test(location) && !location.includes('***');
  return markup`${isLink ? markup`<a href="${location}" rel="noreferrer">${location}</a>` : location}
    ${version && markup`<span class="note">at</span> ${version}`} ${subDir && markup`<span class="note">in</span> ${subDir}`}`;
}

function variantCard(variant: Variant): Markup {
  const { platforms, packages, sources, dependsOn, problems, removesSourceUntil } = variant;
  const row = (term: string, content: Content): Markup =>
    markup`<dt>${term}</dt><dd>${content}</dd>`;
  const rows = [
    ...problems.map((problem) => row('problem', markup`<span class="bad">${problem}</span>`)),
    ...variant.warnings.map((warning) => row('warning', warning)),
    ...sources.map((source) => row(`${source.kind} source`, sourceLine(source))),
    ...sortedUnique(packages.map(({ kind }) => kind)).map((kind) =>
      row(
        kind,
        markup`<ul class="names">${packages.map((one) => one.kind === kind && markup`<li>${one.name}</li>`)}</ul>`,
      ),
    ),
    ...(dependsOn.length > 0 ? [row('targets', links(dependsOn))] : []),
    ...(variant.hasScript ? [row('script', 'install.bash')] : []),
    ...(removesSourceUntil
      ? [row('removes', `its former source (eol ${removesSourceUntil})`)]
      : []),
  ];
  return markup`<section class="card"><h3>${platforms.map((id) => markup`<span class="badge">${id}</span> `)}</h3>
    ${rows.length > 0 ? markup`<dl>${rows}</dl>` : markup`<p class="note">Nothing to install.</p>`}</section>`;
}

function dependencies(
  { name, dependsOn, variants }: Listing,
  edges: ReadonlyMap<string, string[]>,
): Markup {
  const unseen = [
    variants.some(({ hasManifest }) => hasManifest) && 'package.xml',
    variants.some(({ hasScript }) => hasScript) && 'install.bash',
  ].filter(Boolean);
  const more = unseen.length > 0 && `Its ${unseen.join(' and ')} may add more at install time.`;
  if (dependsOn.length === 0) return markup`<p class="note">The recipe names none. ${more}</p>`;
  const { svg, drawn, all } = picture(name, edges);
  return markup`<div class="card picture" tabindex="0">${svg}</div>
    <p class="note">${drawn < all ? `The nearest ${drawn - 1} of ${all - 1} targets` : plural(all - 1, 'target')}, over all platforms. ${more}</p>`;
}

export function targetPage(
  target: Listing,
  catalogue: Catalogue,
  edges: ReadonlyMap<string, string[]>,
): string {
  const { name, variants, dependants, recipe, files } = target;
  return page(
    catalogue,
    '..',
    name,
    markup`<h1>${name}</h1>
      <p>${badges(target, catalogue)}</p>
      <pre class="card command">tue-get install ${shellQuote(name)}</pre>
      <h2>Platforms</h2>${variants.map(variantCard)}
      <h2>Dependencies</h2>${dependencies(target, edges)}
      <h2>Dependants</h2>${dependants.length > 0 ? links(dependants) : markup`<p class="note">No recipe names this target.</p>`}
      <h2>Recipe</h2>${recipe?.trim() && markup`<pre class="card">${recipe}</pre>`}
      <p class="note">Files: ${files.join(', ') || 'none'}</p>`,
  );
}
