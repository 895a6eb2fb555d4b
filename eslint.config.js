import fs from 'node:fs';
import path from 'node:path';
import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';
import { noCircles } from './scripts/no-circles.js';

/** A folder of src/ may import only from the rows below its own. */
const LAYERS = [
  ['commands'],
  ['cli'],
  ['ui'],
  ['features'],
  ['run'],
  ['environment'],
  ['installers'],
  ['resolver'],
  ['vcs', 'ros'],
  ['host'],
  ['schema'],
  ['base'],
];

const ONLY_IN_HOST = {
  regex: '^(execa|(node:)?(child_process|fs|fs/promises|http|https))$',
  message: 'Processes, the network and files are reached through src/host.',
};

function foldersIn(dir) {
  const entries = fs.readdirSync(path.join(import.meta.dirname, dir), { withFileTypes: true });
  return entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
}

function importRule(files, patterns) {
  return { files: [files], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

function forbiddenIn(folder) {
  const row = LAYERS.findIndex((folders) => folders.includes(folder));
  const notBelow = LAYERS.slice(0, row + 1).flat();
  const others = notBelow.filter((other) => other !== folder);
  const upwards = {
    regex: `^(\\.\\./)+(${others.join('|')})/`,
    message: 'Imports point one way; see docs/architecture.md.',
  };
  return folder === 'host' ? [upwards] : [upwards, ONLY_IN_HOST];
}

const features = [
  ...foldersIn('src/features').filter((name) => name !== 'targets'),
  ...foldersIn('src/features/targets').map((name) => `targets/${name}`),
];

function insidesOfOtherFeatures(feature) {
  const others = features.filter((other) => other !== feature).map((other) => path.basename(other));
  return {
    regex: `^(\\.\\./)+(targets/)?(${others.join('|')})/(?!index\\.js$)`,
    message: "A feature uses another feature only through that feature's index.ts.",
  };
}

const importRules = [
  ...LAYERS.flat().map((folder) => importRule(`src/${folder}/**`, forbiddenIn(folder))),
  ...features.map((feature) =>
    importRule(`src/features/${feature}/**`, [
      ...forbiddenIn('features'),
      insidesOfOtherFeatures(feature),
    ]),
  ),
];

export default ts.config(
  { ignores: ['dist', 'release', 'test/fixtures'] },
  { languageOptions: { globals: globals.node } },
  js.configs.recommended,
  ts.configs.recommended,
  {
    files: ['src/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: {
      parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname },
    },
    plugins: { local: { rules: { 'no-circles': noCircles } } },
    rules: {
      'local/no-circles': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
      curly: ['error', 'multi-line'],
      eqeqeq: 'error',
      'no-nested-ternary': 'error',
      'one-var': ['error', 'never'],
      'no-sequences': ['error', { allowInParentheses: false }],
    },
  },
  { files: ['bin/*.js'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  importRules,
);
