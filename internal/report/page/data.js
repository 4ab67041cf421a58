// The report's data, and how its scores are named and written.

const report = JSON.parse(document.getElementById('data').textContent);
// Scores need ground truth, and measures of health do not. Each has its index in the arrays of values of its own kind.
const scoresByKey = new Map([report.scores, report.measures].flatMap((list) => list.map((score, index) => [score.key, { ...score, index }])));
const runNoun = report.kind === 'sweep' ? 'variant' : 'tracker';

const ARROWS = { 1: ' ↑', 0: '', '-1': ' ↓' };
const scoreNamed = (key) => scoresByKey.get(key);
const scoreOf = (values, key) => values?.[scoreNamed(key).index];
const scoreTitle = (key) => (scoreNamed(key).title ?? key) + ARROWS[scoreNamed(key).better];
const runLabel = (run) => run.name + (run.default ? ' (default)' : '') + (run.missing ? ' (partial)' : '');

function formatScore(key, value) {
  if (value == null) return '–';
  return (scoreNamed(key).isCount ? thousands(Math.round(value) || 0) : value.toFixed(scoreNamed(key).decimals ?? 2)).replace('-', '−');
}

function formatChange(key, value) {
  if (value == null) return '–';
  const size = formatScore(key, Math.abs(value));
  return /[1-9]/.test(size) ? (value > 0 ? '+' : '−') + size : size;
}
