import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { writeFiles } from './write-files.js';

const SCRIPTS = {
  git: {
    init: 'git init -qb main .',
    commit: 'git add -A; git commit -qm "$1"; git rev-parse HEAD',
  },
  hg: { init: 'hg init', commit: 'hg commit -qA -u test -m "$1"; hg log -r . -T "{node}"' },
  svn: {
    init: 'svnadmin create ../repo; svn checkout -q "file://${PWD%/*}/repo" .',
    commit: `svn add -q --force .; svn status | sed -n 's/^! *//p' | xargs -r svn rm -q
      svn commit -qm "$1"; svn update -q; svn info --show-item revision`,
  },
  bzr: {
    init: 'brz init -q',
    commit: 'brz add -q; brz commit -qm "$1"; echo "revid:$(brz revision-info | cut -d" " -f2)"',
  },
  tar: { init: ':', commit: 'cd ..; tar czf all.tar.gz work' },
  zip: { init: ':', commit: 'cd ..; rm -f all.zip; zip -qry all.zip work' },
};

/** A repository or an archive of any type, made with the real tool. */
export class Upstream {
  readonly url: string;
  readonly work: string;
  readonly isArchive: boolean;

  constructor(
    private readonly w,
    readonly type: string,
  ) {
    const dir = `${w.root}/upstream-${type}`;
    this.work = `${dir}/work`;
    this.isArchive = type === 'tar' || type === 'zip';
    this.url =
      { svn: `file://${dir}/repo`, tar: `file://${dir}/all.tar.gz`, zip: `${dir}/all.zip` }[type] ??
      this.work;
    fs.mkdirSync(this.work, { recursive: true });
    this.run(SCRIPTS[type].init, this.work);
  }

  private run(script: string, cwd: string, ...args: string[]) {
    const env = { ...this.w.variables, BRZ_EMAIL: 'test <test@example.org>' };
    return execFileSync('bash', ['-ec', script, 'bash', ...args], {
      cwd,
      env,
      encoding: 'utf8',
      stdio: 'pipe',
    }).trim();
  }

  /** Null deletes a file. Returns the revision. */
  commit(files: Record<string, string | null>, subject = 'a change', dir = this.work) {
    for (const [name, content] of Object.entries(files)) {
      if (content === null) fs.rmSync(`${dir}/${name}`, { recursive: true });
      else writeFiles(dir, { [name]: content });
    }
    const revision = this.run(SCRIPTS[this.type].commit, dir, subject);
    if (!this.isArchive) return revision;
    return createHash('sha256')
      .update(fs.readFileSync(this.url.replace('file://', '')))
      .digest('hex');
  }
}
