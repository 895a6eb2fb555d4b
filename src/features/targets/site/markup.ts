import { hasSecrets } from '../../../base/secrets.js';

/** HTML that is safe as it stands. Only `markup` and `renderReadme` make it, so text cannot reach a page unescaped. */
export interface Markup {
  readonly html: string;
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

function render(content: Content): string {
  if (content === false || content === undefined) return '';
  if (typeof content !== 'object') {
    return String(content).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
  }
  return 'html' in content ? content.html : content.map(render).join('');
}

export function markup(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return {
    html: parts.map((part, index) => part.replace(/\n +/g, '\n') + render(values[index])).join(''),
  };
}

/** Whether a page may link to a URL. One with a masked secret would lead nowhere. */
export function isWebLink(url: string): boolean {
  return /^https?:\/\//i.test(url) && !url.includes('***') && !hasSecrets(url);
}

/** A target's page, as seen from another's. The dot keeps a name from being read as a scheme. */
export function pageUrl(name: string, folder = '.'): string {
  return `${folder}/${encodeURIComponent(name)}.html`;
}
