import { TueError } from '../../base/error.js';
import { download } from '../../host/download.js';
import { HttpError, isRateLimited, type HttpAnswer } from '../../host/http-status.js';
import type { Host } from '../../host/process.js';
import { githubRelease, type Asset } from '../../schema/github-release.js';
import { parseJson } from '../../schema/json.js';

/** GitHub's release API, with the user's token if GITHUB_TOKEN is set. */
export class GitHub {
  private readonly api: string;
  private readonly token?: string;

  constructor(private readonly host: Host) {
    const { GITHUB_API_URL, GITHUB_TOKEN } = host.variables;
    this.api = (GITHUB_API_URL || 'https://api.github.com').replace(/\/+$/, '');
    this.token = GITHUB_TOKEN?.trim() || undefined;
  }

  /** The assets of the release with that tag, or else of the latest release. */
  async assetsOf(repository: string, tag?: string): Promise<Asset[]> {
    const release = tag ? `tags/${encodeURIComponent(tag)}` : 'latest';
    const url = `${this.api}/repos/${repository}/releases/${release}`;
    const answer = await this.request(url, 'application/vnd.github+json');
    return parseJson(answer.toString(), githubRelease, `the answer of ${url}`, 'network').assets;
  }

  /** Without a token, uses the asset's public address, which does not count towards the API's rate limit. */
  async save({ url, browser_download_url: publicUrl }: Asset, file: string): Promise<void> {
    const usesApi = this.token && url && this.isOnApiServer(url);
    if (usesApi) await this.request(url, 'application/octet-stream', file);
    else await download(this.host, publicUrl, { file });
  }

  private isOnApiServer(url: string): boolean {
    return URL.canParse(this.api) && new URL(url).origin === new URL(this.api).origin;
  }

  /** The API redirects an asset to another host. curl does not send the Authorization header to that host. */
  private async request(url: string, accept: string, file?: string): Promise<Buffer> {
    const headers = [`Accept: ${accept}`];
    if (this.token) headers.push(`Authorization: Bearer ${this.token}`);
    try {
      return await download(this.host, url, { headers, file });
    } catch (error) {
      if (!(error instanceof HttpError)) throw error;
      throw new TueError('network', error.message, {
        hint: this.hintFor(error.answer, error.context.hint),
      });
    }
  }

  private hintFor(answer: HttpAnswer, usual?: string): string | undefined {
    if (isRateLimited(answer)) {
      return this.token ? usual : `${usual} With GITHUB_TOKEN set, the limit is higher.`;
    }
    if (answer.status === 401) return 'GITHUB_TOKEN is missing, wrong or expired; set a valid one.';
    if (answer.status !== 403 && answer.status !== 404) return usual;
    const access = this.token ? 'GITHUB_TOKEN must have access to it' : 'set GITHUB_TOKEN';
    return `Check the repository and the tag. If the repository is private, ${access}.`;
  }
}
