import { describe, expect, it } from 'vitest';
import { world, type World } from '../../support/world.js';

/** Brings `~/packed` to `~/ws/a`. */
function fetching(type: string): string {
  return `rm -rf ws; mkdir ws; tue ws set a ~/packed --type ${type} --dir ws; tue ws update --dir ws`;
}

function pack(w: World, script: string): Promise<string> {
  return w.ok(
    `rm -rf in packed; mkdir in; cd in; ${script}; [ ! -e ../packed.zip ] || mv ../packed.zip ../packed`,
  );
}

describe('an archive', () => {
  it('gives the same files in every format and compression', async () => {
    const w = await world({ empty: true });
    const long = 'n'.repeat(120);
    await w.ok(`mkdir -p top/empty 'top/é "q"'; cd top; seq 99999 > 'é "q"/${long}'; : > nothing
      printf 'echo' > run; chmod 4755 run; ln run hard; ln -s 'é "q"/${long}' link; cd ..; mkdir packs ws
      tar cf packs/pax.tar --format=pax top; zip -qry packs/z.zip top
      for program in gzip bzip2 xz zstd; do tar cf packs/$program.tar -I $program top; done
      for file in packs/*; do echo "- \${file##*.}: {local-name: \${file#*/}, uri: $PWD/$file}"; done > ws/.rosinstall
      tue ws update --dir ws`);
    const names = w.list('packs');
    expect(names).toHaveLength(6);
    for (const name of names) {
      const compare = `diff -r --no-dereference -x .tue-archive top ws/${name}; stat -c %a ws/${name}/{run,nothing}`;
      expect(await w.ok(compare), name).toBe('755\n644');
    }
  });

  it.each([
    ['tar', 'tar czf ../packed .'],
    ['zip', 'zip -qr ../packed.zip .'],
  ])('of type %s is refused past a limit, until the setting allows it', async (type, command) => {
    const w = await world({ empty: true });
    await pack(w, `head -c 3M /dev/zero > big; touch {1..9}; ${command}`);
    const bySize = await w.fails(fetching(type), 1, { TUE_ARCHIVE_MAX_MIB: '2' });
    expect(bySize).toMatch(/more than the limit of 2 MiB[^]*TUE_ARCHIVE_MAX_MIB/);
    const byCount = await w.fails(fetching(type), 1, { TUE_ARCHIVE_MAX_ENTRIES: '5' });
    expect(byCount).toMatch(/limit of 5 files and folders[^]*TUE_ARCHIVE_MAX_ENTRIES/);
    expect([w.list('ws'), w.list('../tmp')]).toEqual([['.rosinstall'], []]);
    await w.ok(fetching(type), { TUE_ARCHIVE_MAX_MIB: '4' });
    expect(await w.ok('stat -c %s ws/a/big')).toBe(`${3 * 1024 * 1024}`);
  });

  it('is held to the limits however it hides its size', async () => {
    const w = await world({ empty: true });
    const small = { TUE_ARCHIVE_MAX_MIB: '2', TUE_ARCHIVE_MAX_ENTRIES: '5' };
    await pack(w, 'truncate -s 5G big; tar c big | head -c 10240 | gzip > ../packed');
    expect(await w.fails(fetching('tar'))).toContain('limit of 4096 MiB');
    await pack(w, 'touch a; { tar c a; head -c 9M /dev/zero; } | gzip > ../packed');
    expect(await w.fails(fetching('tar'), 1, small)).toContain('limit of 2 MiB');
    await pack(w, 'head -c 1M /dev/zero > a; ln a b; ln a c; tar cf ../packed a b c');
    expect(await w.fails(fetching('tar'), 1, small)).toContain('limit of 2 MiB');
    await pack(w, 'mkdir -p a/b/c/d/e/f; tar cf ../packed a/b/c/d/e/f');
    expect(await w.fails(fetching('tar'), 1, small)).toContain('limit of 5 files');
    expect(await w.fails(fetching('tar'), 1, { TUE_ARCHIVE_MAX_MIB: '8G' })).toContain(
      'must be a whole number',
    );
  });

  it('is never unpacked wrongly', async () => {
    const w = await world({ empty: true });
    const damaged = [
      ['tar', 'seq 99999 > a; tar c a | head -c 99999 > ../packed', 'Truncated'],
      ['tar', 'seq 99999 > a; tar cz a | head -c -4 > ../packed', 'unexpected end'],
      ['tar', 'truncate -s 1M a; tar cSf ../packed --format=pax a', 'sparse file'],
      ['tar', 'truncate -s 1M a; tar cSf ../packed --format=gnu a', 'sparse file'],
      [
        'zip',
        'echo right > a; zip -q0 ../packed.zip a; sed -i s/right/wrong/ ../packed.zip',
        'wrong checksum',
      ],
    ];
    for (const [type, script, message] of damaged) {
      await pack(w, script);
      expect(await w.fails(fetching(type)), script).toContain(message);
      expect(w.list('ws')).toEqual(['.rosinstall']);
    }
  });
});
