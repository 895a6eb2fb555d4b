import { plural, shellQuote, sortedUnique } from '../../../base/text.js';
import type { Catalogue, Listing, ListedSource, Variant } from './catalogue.js';
import { chips, fact, link, page, problemBadge, problemFacts, row, webLink } from './frame.js';
import type { Site } from './graphs.js';
import { markup, pageUrl, type Content, type Markup } from './markup.js';
import { picture } from './picture.js';
import { packageFacts, packageRow, repositoryRow } from './source-pages.js';

function badges({ variants, layer }: Listing, { layers }: Catalogue): Content {
  const kinds = variants.flatMap(({ packages, sources, hasScript }) => [
    ...[...packages, ...sources].map(({ kind }) => kind),
    ...(hasScript ? ['script'] : []),
  ]);
  return [
    sortedUnique(kinds).map((kind) => markup`<span class="badge">${kind}</span> `),
    layers.length > 1 && markup`<span class="badge layer">layer ${layer}</span> `,
    problemBadge(variants.flatMap(({ problems }) => problems)),
  ];
}

export function indexPage({ catalogue, workspace }: Site): string {
  const targetRow = (target: Listing): Markup => {
    const things = target.variants.flatMap(({ packages, sources }) => [
      ...sources.map(({ location }) => location),
      ...packages.map(({ name }) => name),
    ]);
    const about = things.length > 0 ? [...new Set(things)] : target.dependsOn;
    const url = pageUrl(target.name, 'targets');
    return row(target.name, url, about.join(', '), badges(target, catalogue));
  };
  const packageRows = workspace?.packages.map((one) => packageRow(one, '.')) ?? [];
  const repositoryRows = workspace?.repositories.map(repositoryRow) ?? [];
  const lists = [
    { id: 'packages', one: 'source package', many: 'source packages', rows: packageRows },
    { id: 'repositories', one: 'repository', many: 'repositories', rows: repositoryRows },
    { id: 'targets', one: 'target', many: 'targets', rows: catalogue.targets.map(targetRow) },
  ].filter(({ rows }) => rows.length > 0);
  const sections = lists.map(
    ({ id, one, many, rows }) => markup`<section id="${id}" class="list">
      <h2 aria-live="polite">${plural(rows.length, one, many)}</h2><ul class="card rows">${rows}</ul></section>`,
  );
  const jumps = lists.map(({ id, one, many, rows }) =>
    link(plural(rows.length, one, many), `#${id}`),
  );
  return page(
    catalogue,
    '.',
    undefined,
    markup`<h1>${catalogue.title}</h1>
      <p class="note">Read for ${catalogue.platforms.join(', ')}</p>
      ${lists.length > 1 && markup`<nav>${chips(jumps)}</nav>`}${sections}
      <p id="nothing" class="card note" role="status" hidden>Nothing matches. Try fewer or shorter words.</p>`,
  );
}

function sourceLine({ location, version, subDir }: ListedSource): Markup {
  return markup`${webLink(location)}
    ${version && markup`<span class="note">at</span> ${version}`} ${subDir && markup`<span class="note">in</span> ${subDir}`}`;
}

function variantCard(variant: Variant): Markup {
  const { platforms, packages, sources, dependsOn, problems, removesSourceUntil } = variant;
  const namesOf = (kind: string): string[] =>
    packages.filter((one) => one.kind === kind).map(({ name }) => name);
  const rows = [
    problems.length > 0 && problemFacts(problems),
    ...variant.warnings.map((warning) => fact('warning', warning)),
    ...sources.map((source) => fact(`${source.kind} source`, sourceLine(source))),
    ...sortedUnique(packages.map(({ kind }) => kind)).map((kind) =>
      fact(kind, chips(namesOf(kind))),
    ),
    fact('targets', chips(dependsOn.map((name) => link(name, pageUrl(name))))),
    fact('script', variant.hasScript && 'install.bash'),
    fact('removes', removesSourceUntil && `its former source (eol ${removesSourceUntil})`),
  ].filter(Boolean);
  return markup`<section class="card"><h3>${platforms.map((id) => markup`<span class="badge">${id}</span> `)}</h3>
    ${rows.length > 0 ? markup`<dl>${rows}</dl>` : markup`<p class="note">Nothing to install.</p>`}</section>`;
}

function dependencies({ name, variants }: Listing, { workspace, targetGraph }: Site): Markup {
  const unseen = [
    variants.some(({ hasManifest }) => hasManifest) && 'package.xml',
    variants.some(({ hasScript }) => hasScript) && 'install.bash',
  ].filter(Boolean);
  const more = unseen.length > 0 && `Its ${unseen.join(' and ')} may add more at install time.`;
  const basis = workspace?.installed.has(name)
    ? 'As installed, with what manifests and scripts add.'
    : ['From the recipe, over all platforms. ', more];
  return markup`${picture(name, targetGraph)}<p class="note">${basis}</p>`;
}

function sourcePackages({ name }: Listing, site: Site): Content {
  const packages = site.workspace?.packages.filter(({ targets }) => targets.includes(name));
  return packages?.map(
    (one) => markup`<h2>Source package ${link(one.name, `../${one.page}`)}</h2>
      <section class="card">${one.description}<dl>${packageFacts(one, site)}
      ${fact('README', one.readme && link(one.readme.file, `../${one.page}`))}</dl></section>`,
  );
}

export function targetPage(target: Listing, site: Site): string {
  const { catalogue } = site;
  const { name, variants, recipe, files } = target;
  return page(
    catalogue,
    '..',
    name,
    markup`<p class="kind">Target</p><h1>${name}</h1>
      <p>${badges(target, catalogue)}</p>
      <pre class="card command">tue-get install ${shellQuote(name)}</pre>
      ${sourcePackages(target, site)}
      <h2>Dependencies</h2>${dependencies(target, site)}
      <h2>Platforms</h2>${variants.map(variantCard)}
      <h2>Recipe</h2>${recipe?.trim() && markup`<pre class="card">${recipe}</pre>`}
      <p class="note">Files: ${files.join(', ') || 'none'}</p>`,
  );
}
