// A page's scripts are joined into one, so each may use the top-level names of the others.

const fs = require('fs'), path = require('path'), espree = require('espree');

const parserOptions = { ecmaVersion: 2022 };
const REPORT = 'internal/report/page', REVIEW = 'cmd/rfstrack/internal/review/page';

function topLevelNames(folder) {
  const dir = path.join(__dirname, folder), scripts = fs.existsSync(dir) ? fs.readdirSync(dir).filter((name) => name.endsWith('.js')) : [];
  const statements = scripts.flatMap((name) => espree.parse(fs.readFileSync(path.join(dir, name), 'utf8'), parserOptions).body);
  return statements.flatMap((statement) => statement.declarations ?? statement).map(({ id }) => id?.name).filter(Boolean);
}

const page = (...folders) => ({
  files: `${folders.at(-1)}/*.js`,
  globals: Object.fromEntries(folders.flatMap(topLevelNames).map((name) => [name, 'readonly'])),
});

module.exports = {
  root: true,
  extends: 'eslint:recommended',
  env: { browser: true, es6: true },
  // Debian's eslint is older than these.
  globals: { DecompressionStream: 'readonly', VideoFrame: 'readonly' },
  parserOptions,
  rules: {
    'eqeqeq': ['error', 'always', { null: 'ignore' }],
    'no-eval': 'error',
    'no-redeclare': ['error', { builtinGlobals: false }],
    'no-restricted-properties': ['error', ...['innerHTML', 'outerHTML', 'insertAdjacentHTML'].map((property) => ({ property, message: 'Names must stay text.' }))],
    'no-unused-vars': ['error', { vars: 'local' }],
    'no-var': 'error',
    'prefer-const': 'error',
    'require-atomic-updates': 'off', // it takes any assignment to a property after an await for a race
    'semi': 'error',
  },
  overrides: [{ files: '.eslintrc.js', env: { node: true } }, page(REPORT), page(REPORT, REVIEW)],
};
