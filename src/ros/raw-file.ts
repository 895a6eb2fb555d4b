// URLs that serve one file of a git repository, such as rosdistro's on GitHub.

/** A file on a branch or tag. The same file at a commit never changes. */
export interface RawFile {
  repository: string;
  /** The branch or tag. */
  ref: string;
  /** The file's URL at a commit. */
  at(commit: string): string;
}

const REF_AND_FILE = String.raw`(?:refs/(?:heads|tags)/)?(?<ref>[^/?#]+)/(?<file>.+)$`;
const FORMS = [
  String.raw`^(?<start>(?<repository>https://(?:[^/]*@)?raw\.githubusercontent\.com/[^/]+/[^/]+)/)`,
  String.raw`^(?<start>(?<repository>https://(?:[^/]*@)?github\.com/[^/]+/[^/]+)/raw/)`,
  // GitLab, on any host.
  String.raw`^(?<start>(?<repository>https?://[^?#]+?)/-/raw/)`,
].map((start) => new RegExp(start + REF_AND_FILE));

/** GitLab's `ref_type=heads` would make it look for a branch that is named like the commit. */
function withoutRefType(file: string): string {
  return file.replace(/(?<=[?&])ref_type=\w*&?/, '').replace(/[?&]$/, '');
}

/** Undefined for any other URL, and for a URL that names a commit already. */
export function rawFileAt(url: string): RawFile | undefined {
  const groups = FORMS.map((form) => form.exec(url)?.groups).find(Boolean);
  const { start, repository, ref, file } = groups ?? {};
  if (!start || !repository || !ref || !file || /^[0-9a-f]{40,}$/.test(ref)) return undefined;
  return {
    repository: `${repository.replace('raw.githubusercontent.com', 'github.com')}.git`,
    ref,
    at: (commit) => `${start}${commit}/${withoutRefType(file)}`,
  };
}
