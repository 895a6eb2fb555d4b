import { groupBy } from '../../../base/graph.js';
import { plural } from '../../../base/text.js';
import { EMAIL_ADDRESS } from '../../../schema/manifest.js';
import { chips, fact, link, page, problemBadge, problemFacts, row, webLink } from './frame.js';
import type { Site } from './graphs.js';
import { renderReadme } from './markdown.js';
import { markup, type Content, type Markup } from './markup.js';
import { picture } from './picture.js';
import type { ManifestDependency } from './source-packages.js';
import type { ListedPackage, ListedRepository } from './workspace.js';

export function packageRow(one: ListedPackage, top: string): Markup {
  const people = one.maintainers.map(({ name }) => name);
  return row(
    one.name,
    `${top}/${one.page}`,
    // A search finds the hidden words too.
    markup`${one.description} <span hidden>${[...people, ...one.licenses].join(' ')}</span>`,
    [
      one.version && markup`<span class="badge">${one.version.slice(0, 20)}</span> `,
      problemBadge(one.problems),
    ],
  );
}

export function repositoryRow(one: ListedRepository): Markup {
  return row(one.name, `./${one.page}`, one.packages.join(', '), [
    one.type && markup`<span class="badge">${one.type}</span> `,
    problemBadge(one.problems),
  ]);
}

function targetsFact(targets: readonly string[], { targetGraph }: Site): Content {
  return fact('installed by', chips(targets.map((name) => link(name, targetGraph.urlOf(name)))));
}

/** What a package is. Its target's page shows this too. */
export function packageFacts(one: ListedPackage, { workspace }: Site): Content {
  const repository = workspace?.repositories.find((other) => other.page === one.repository);
  const people = one.maintainers.map(({ name, email = '' }) =>
    link(name || email, EMAIL_ADDRESS.test(email) ? `mailto:${email}` : undefined),
  );
  return [
    problemFacts(one.problems),
    fact('version', one.version),
    fact('licence', one.licenses.join(', ')),
    fact('maintainers', chips(people)),
    fact('repository', repository && link(repository.name, `../${repository.page}`)),
    one.urls.map((url) => fact('link', webLink(url))),
    fact('API docs', one.apiDocs && link('Doxygen', `../${one.apiDocs}`)),
  ];
}

function readmeSection(one: ListedPackage | ListedRepository, { workspace }: Site): Content {
  const home = workspace?.homes.get(one.page);
  if (!one.readme || !home) return false;
  return markup`<h2>README</h2><article class="card readme">${renderReadme(one.readme, home)}</article>`;
}

function manifestCard({ dependencies }: ListedPackage, { packageGraph }: Site): Content {
  const chip = ({ name, bound, condition }: ManifestDependency): Content => [
    link(name, packageGraph.urlOf(name)),
    bound && ` ${bound}`,
    condition && markup` <span class="note">if ${condition}</span>`,
  ];
  const facts = [...groupBy(dependencies, ({ type }) => type)].map(([type, group]) =>
    fact(type.replace(/_depend$/, '').replace('_', ' '), chips(group.map(chip))),
  );
  return facts.length > 0 && markup`<h2>In package.xml</h2><dl class="card">${facts}</dl>`;
}

export function packagePage(one: ListedPackage, site: Site): string {
  const hasNeighbours = one.dependencies.length + one.dependants.length > 0;
  return page(
    site.catalogue,
    '..',
    one.name,
    markup`<p class="kind">Source package</p><h1>${one.name}</h1>
      <p>${one.description}</p>
      <dl class="card">${packageFacts(one, site)}${targetsFact(one.targets, site)}</dl>
      ${readmeSection(one, site)}
      ${hasNeighbours && markup`<h2>Dependencies</h2>${picture(one.name, site.packageGraph)}`}
      ${manifestCard(one, site)}`,
  );
}

export function repositoryPage(one: ListedRepository, site: Site): string {
  const packages = site.workspace?.packages.filter(({ repository }) => repository === one.page);
  const rows = packages?.map((member) => packageRow(member, '..')) ?? [];
  const facts = [
    problemFacts(one.problems),
    fact(`${one.type} source`, one.url && webLink(one.url)),
    fact('commit', one.commit),
  ];
  return page(
    site.catalogue,
    '..',
    one.name,
    markup`<p class="kind">Repository</p><h1>${one.name}</h1>
      ${facts.flat().some(Boolean) && markup`<dl class="card">${facts}</dl>`}
      ${rows.length > 0 && markup`<h2>${plural(rows.length, 'package')}</h2><ul class="card rows">${rows}</ul>`}
      ${readmeSection(one, site)}
      ${one.targets.length > 0 && markup`<h2>Targets</h2><dl class="card">${targetsFact(one.targets, site)}</dl>`}`,
  );
}
