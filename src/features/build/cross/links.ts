import path from 'node:path';
import { linksUnder, linkText, setLinkText } from '../../../host/install-tree.js';

/** Outside a chroot, an absolute link leads to this machine's files. This points every link into the root. */
export function keepLinksInside(root: string): void {
  for (const link of linksUnder(root)) {
    const text = linkText(link);
    const dir = path.dirname(link);
    const leavesRoot = path.relative(root, path.resolve(dir, text)).startsWith('..');
    if (!path.isAbsolute(text) && !leavesRoot) continue;
    const dirInRoot = path.join('/', path.relative(root, dir));
    setLinkText(link, path.relative(dirInRoot, path.resolve(dirInRoot, text)) || '.');
  }
}
