import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const adapters = ['mssql', 'mysql', 'postgres', 'sqlite'];
const drivers = '^(pg|pg-.*|mssql|tedious|mysql2|better-sqlite3|@electric-sql/pglite)(/|$)';
const compiler = '^(typescript|@typescript/.*)$';
const folders = (names) => `^(\\.\\./)+(packages/)?(${names.join('|')})/`;

/** Holds the import rules that CONTRIBUTING.md lays out. */
const mayNotImport = (files, ...patterns) => ({
  files: [files],
  rules: {
    'no-restricted-imports': [
      'error',
      { patterns: patterns.map((regex) => ({ regex, message: 'See the map in CONTRIBUTING.md.' })) },
    ],
  },
});
const above = ['main', 'cli', 'transformer'];

export default tseslint.config(
  { ignores: ['**/dist/'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', varsIgnorePattern: '^_', ignoreRestSiblings: true },
      ],
      // Drivers and the compiler load on first use, by `require`, which also works inside Jest.
      '@typescript-eslint/no-require-imports': 'off',
    },
  },
  {
    files: ['packages/**', 'transformer/**'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['test/**'],
    languageOptions: { globals: globals.mocha },
    rules: {
      '@typescript-eslint/no-unused-expressions': 'off',
      '@typescript-eslint/no-explicit-any': 'off',
    },
  },
  mayNotImport('packages/{core,testing}/**', drivers, compiler, folders([...adapters, ...above])),
  ...adapters.map((name) =>
    mayNotImport(`packages/${name}/**`, compiler, folders([...adapters.filter((a) => a !== name), ...above])),
  ),
  mayNotImport('transformer/**', drivers, '/packages/(?!core/contract/format)'),
);
