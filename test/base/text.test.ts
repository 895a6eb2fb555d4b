import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { rewriteText } from '../../src/base/text.js';
import { cleanScript } from '../../src/host/bash.js';
import { PROJECT, world } from '../support/world.js';

const latin1 = (text: string) => Buffer.from(text, 'latin1');

it('adds any text to a file in any encoding whole, or refuses it', () => {
  const forms = [
    { encoding: 'utf-8', bytes: Buffer.from('Zoë\n') },
    { encoding: 'utf-16le', bytes: Buffer.from('\uFEFFZoë\n', 'utf16le') },
    { encoding: 'utf-16be', bytes: Buffer.from('\uFEFFZoë\n', 'utf16le').swap16() },
    { encoding: 'latin1', bytes: latin1('Zoë\n') },
  ];
  fc.assert(
    fc.property(
      fc.constantFrom(...forms),
      fc.string({ unit: 'grapheme' }),
      ({ encoding, bytes }, added) => {
        const add = () => rewriteText(bytes, (text) => text + added, 'f');
        const fits = encoding !== 'latin1' || latin1(added).toString('latin1') === added;
        if (fits) expect(new TextDecoder(encoding).decode(add())).toBe(`Zoë\n${added}`);
        else expect(add).toThrow('cannot hold');
      },
    ),
  );
});

it('adds only ASCII to a file that is partly UTF-8, and names the line that is not', () => {
  const mixed = Buffer.concat([Buffer.from('Zoë\n'), latin1('Zoë\n')]);
  expect(rewriteText(mixed, (text) => `${text}Zoe`)).toEqual(
    Buffer.concat([mixed, Buffer.from('Zoe')]),
  );
  expect(() => rewriteText(mixed, (text) => `${text}Zoë`, 'f')).toThrow(
    expect.objectContaining({
      context: expect.objectContaining({ origin: { file: 'f', line: 2 } }),
    }),
  );
});

it('cleans a script with any mix of line endings, and keeps its other bytes', () => {
  const lines = ['# Zoë', 'if true; then', 'cat <<END', 'a', 'END', 'echo b \\', ' c', 'fi'];
  const endings = fc.array(fc.constantFrom('\n', '\r\n', '\r\r\n'), { minLength: 8, maxLength: 8 });
  fc.assert(
    fc.property(endings, (ends) => {
      fc.pre(ends[2] !== '\n' || ends[4] !== '\n');
      const script = latin1(lines.map((line, index) => line + ends[index]).join(''));
      expect(cleanScript(script)).toEqual(latin1(`${lines.join('\n')}\n`));
    }),
  );
});

it("keeps the carriage returns that are a Unix script's data", () => {
  const patch = Buffer.from("cat <<'END'\n+line\r\nEND\necho done\r\n");
  expect(execFileSync('bash', { input: cleanScript(patch) }).toString()).toBe('+line\r\ndone\n');
  for (const script of [latin1('exit\n\0\r\n\xFF'), latin1("true\nprintf 'a\rb'\n")])
    expect(cleanScript(script)).toBe(script);
});

it('loads a setup file however it was saved, and lets it find its own folder', async () => {
  const w = await world({ empty: true });
  const lines = [
    'export A=é',
    'here() { echo "${BASH_SOURCE[0]%/*}"; }',
    'B=$(dirname "$BASH_SOURCE")',
    '',
  ];
  const wide = Buffer.from(`\uFEFF${lines.join('\r\n')}`, 'utf16le');
  const forms = {
    plain: lines.join('\n'),
    mixed: `#\n${lines.join('\r\n')}`,
    doubled: lines.join('\r\r\n'),
    mac: lines.join('\r'),
    wide,
    unmarked: wide.subarray(2),
    swapped: Buffer.from(wide).swap16(),
  };
  const names = Object.keys(forms);
  w.write(
    Object.fromEntries(Object.entries(forms).map(([name, content]) => [`${name}/setup`, content])),
  );
  const load = `for name in ${names.join(' ')}; do A= B=; _tue_source $name/setup; echo "$A $B $(here)"; done`;
  expect(await w.says(`set +e; source ${PROJECT}/shell/activate.bash; ${load}`)).toBe(
    names.map((name) => `é ${name} ${name}`).join('\n'),
  );
});

it('changes a setting in a file with mixed line endings, and keeps its Latin-1', async () => {
  const w = await world();
  const file = 'dev/.env/setup/user_setup.bash';
  w.write({
    [file]: latin1('# Zoë\r\nexport A=1\nexport B=2\r\n'),
    wanted: latin1('# Zoë\nexport A=1\nexport B=3\n'),
  });
  expect(
    await w.ok(`tue-env config dev set B 3 >&2; cmp wanted ${file}; tue env run -- printenv A B`),
  ).toBe('1\n3');
});
