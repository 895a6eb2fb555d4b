import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';

/** A folder of src/ may import only from those in the rows above its own. */
const LAYERS = [
  ['base'],
  ['schema'],
  ['host'],
  ['ros', 'vcs'],
  ['resolver'],
  ['installers'],
  ['environment'],
  ['run'],
  ['build'],
  ['query', 'shell', 'lock', 'workspace', 'pkg'],
  ['doctor', 'authoring', 'site', 'lint'],
  ['review', 'deploy'],
  ['ui'],
  ['cli'],
  ['commands'],
];

const ONLY_IN_HOST = ['execa', 'node:child_process', 'node:http', 'node:https', 'node:fs/promises'].map((name) => ({
  name,
  message: 'Processes, the network and files are reached through src/host.',
}));

const layerRules = LAYERS.flatMap((row, index) =>
  row.map((folder) => {
    const forbidden = LAYERS.slice(index)
      .flat()
      .filter((other) => other !== folder);
    const patterns = [
      { regex: `^(\\.\\./)+(${forbidden.join('|')})/`, message: 'Imports point one way; see docs/architecture.md.' },
    ];
    return {
      files: [`src/${folder}/**`],
      rules: { 'no-restricted-imports': ['error', { patterns, paths: folder === 'host' ? [] : ONLY_IN_HOST }] },
    };
  }),
);

export default ts.config(
  { ignores: ['dist', 'release', 'test/fixtures'] },
  { languageOptions: { globals: globals.node } },
  js.configs.recommended,
  ts.configs.recommended,
  {
    files: ['src/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
      eqeqeq: 'error',
    },
  },
  layerRules,
);
