// Lays the page out, and keeps the chosen run and sequence.

const NAMED_OMISSIONS = 12;
const state = { run: 0, allScores: false, viewer: null, opening: null, folders: new Map() };
const slots = { sequences: html('div'), classes: html('div'), replay: html('div'), settings: html('div') };
const currentRun = () => report.runs[state.run];
const replayOf = (name) => report.replays.find((replay) => replay.run === state.run && replay.sequence === name);

function header() {
  const [run] = report.runs, several = report.kind !== 'single';
  const kind = { single: 'Tracking report', sweep: 'Sweep', comparison: 'Comparison' }[report.kind];
  const facts = [kind, several && plural(report.runs.length, runNoun), plural(run.total, 'sequence')];
  const { filter, preset, offline } = (!several && run.settings) || {};
  facts.push(filter && `${filter.toUpperCase()} filter`, preset && `preset ${preset}`, offline === true && 'offline');
  return html('header', {}, html('h1', {}, report.title), hint(facts.filter(Boolean).join(' · ')));
}

function headline() {
  const [run] = report.runs;
  if (report.kind !== 'single' || !run.combined) return null;
  return html('dl', { class: 'headline' }, report.headline.map((key) => html('div', { title: scoreNamed(key).meaning },
    html('dt', {}, key + ARROWS[scoreNamed(key).better], run.missing > 0 && html('em', {}, ' partial')),
    html('dd', {}, formatScore(key, scoreOf(run.combined, key))))));
}

function remarkList({ listed, more }) {
  return html('ul', { class: 'remarks' },
    listed.map(({ where, text }) => html('li', {}, html('b', {}, where), ': ', text)),
    more > 0 && html('li', {}, `${thousands(more)} more are listed in the JSON output.`));
}

function alerts() {
  const { failures, warnings } = report.remarks, partial = report.runs.filter((run) => run.missing);
  const scope = report.kind === 'sweep'
    ? `${partial.length} of ${plural(report.runs.length, 'variant')} lack sequences, and their combined scores`
    : `${partial[0]?.missing} of ${plural(report.runs[0].total, 'sequence')} failed, and the combined scores`;
  return [
    partial.length > 0 && html('div', { class: 'alert failure', id: 'failures' }, html('strong', {}, `Partial: ${scope} cover only the rest.`), remarkList(failures)),
    warnings.listed.length > 0 && html('div', { class: 'alert warning', id: 'warnings' }, html('strong', {}, plural(warnings.listed.length + warnings.more, 'warning')), remarkList(warnings)),
  ];
}

function runChooser() {
  return report.kind !== 'single' && dropdown(runNoun === 'variant' ? 'Variant' : 'Tracker', report.runs.map(runLabel), state.run, selectRun);
}

function sequenceName(row) {
  const replay = row.status && replayOf(row.name);
  if (!replay) return row.name;
  const open = async () => {
    await openReplay(replay);
    slots.replay.parentElement.scrollIntoView();
  };
  return html('button', { class: 'link', title: 'Replay', onclick: open }, row.name);
}

const shownKeys = () => (state.allScores ? report.scores.map(({ key }) => key) : report.main);

function showSequences() {
  const run = currentRun(), keys = shownKeys();
  const table = new Table({
    rows: run.sequences,
    footer: run.combined && { name: run.missing ? 'Combined (partial)' : 'Combined', scores: run.combined },
    rowClass: (row) => row.status === 'failed' && 'failed',
    columns: [
      { title: 'Sequence', value: (row) => row.name, show: sequenceName },
      ...keys.map((key) => scoreColumn(key, (row) => row.scores)),
      { title: 'Rules', value: (row) => (row.scores ? row.rules : row.status) },
    ],
  });
  const showAll = (on) => {
    state.allScores = on;
    showSequences();
    showClasses();
  };
  slots.sequences.replaceChildren(html('div', {},
    html('div', { class: 'bar' }, runChooser(), checkbox('All scores', state.allScores, showAll)), table.element,
    run.sequences.length < run.total && hint(`The ${thousands(run.sequences.length)} worst of ${plural(run.total, 'sequence')}; summary.csv has them all.`)));
}

function showClasses() {
  const run = currentRun(), bar = report.kind !== 'single' && html('div', { class: 'bar' }, runChooser());
  const table = run.classes && new Table({
    rows: run.classes,
    footer: { name: `Mean of ${plural(run.meanOf, 'class', 'classes')}${run.missing ? ' (partial)' : ''}`, scores: run.classMean },
    columns: [{ title: 'Class', value: (row) => row.name }, ...shownKeys().map((key) => scoreColumn(key, (row) => row.scores))],
  });
  slots.classes.replaceChildren(html('div', {}, bar, table ? table.element : hint(`This ${runNoun} has no scores by class.`),
    run.meanOf > run.classes?.length && hint('A class without any box is not listed, and counts as 0 in the mean.')));
}

function omissions() {
  const run = currentRun(), { boxes, replays } = report.budget;
  const own = new Set(report.replays.filter((replay) => replay.run === state.run).map((replay) => replay.sequence));
  const count = run.total - run.missing - own.size;
  const budget = `A report holds replays of up to ${thousands(boxes)} boxes in ${replays} sequences, the lowest HOTA first` +
    `${report.kind === 'sweep' ? ' and from the best variant down' : ''}.`;
  if (!count) return html('p', { class: 'hint', id: 'omissions' }, `${budget} Nothing was left out${report.kind === 'single' ? '' : ` for this ${runNoun}`}.`);
  const names = run.sequences.filter(({ name, status }) => status !== 'failed' && !own.has(name)).slice(0, NAMED_OMISSIONS).map(({ name }) => name);
  return html('p', { class: 'hint', id: 'omissions' }, `${budget} Left out: ${names.join(', ')}`,
    count > names.length && ` and ${thousands(count - names.length)} more`,
    '. To replay one, run ', html('code', {}, 'rfstrack eval DATASET RESULTS --sequences NAME --report FILE'), '.');
}

function keyHelp() {
  const key = (name) => html('kbd', {}, name);
  return hint('Click a switch, or anywhere on the timeline, to go there. ', key('Space'), ' plays, ', key('←'), ' ', key('→'),
    ' step (by 10 with ', key('Shift'), '), ', key('N'), ' and ', key('P'), ' go to the next and previous switch.');
}

// openReplay stays on the same frame when only the run changes.
async function openReplay(packed) {
  const opening = (state.opening = Symbol('opening')), replay = packed && (await unpack(packed));
  if (opening !== state.opening) return;
  const previous = state.viewer, own = report.replays.filter(({ run }) => run === state.run);
  previous?.close();
  state.viewer = replay && new Viewer(replay, state.folders, previous?.replay.sequence === replay.sequence ? previous.frame : null);
  const scores = new Map(currentRun().sequences.map(({ name, scores }) => [name, scoreOf(scores, 'HOTA')]));
  const label = ({ sequence }) => sequence + (scores.get(sequence) == null ? '' : ` (HOTA ${scores.get(sequence).toFixed(2)})`);
  slots.replay.replaceChildren(html('div', {},
    html('div', { class: 'bar' }, runChooser(), replay && dropdown('Sequence', own.map(label), own.indexOf(packed), (i) => openReplay(own[i]))),
    replay && [state.viewer.element, keyHelp()], omissions()));
}

function showSettings() {
  const swept = new Set(report.varied);
  const entry = ([key, value]) => html('div', { class: swept.has(key) && 'swept' }, html('dt', {}, key), html('dd', {}, String(value)));
  slots.settings.replaceChildren(html('div', {}, report.kind === 'sweep' && hint(`Of variant ${currentRun().name}.`),
    html('dl', { class: 'settings' }, Object.entries(currentRun().settings ?? {}).map(entry))));
}

function selectRun(index) {
  state.run = index;
  showSequences();
  showClasses();
  showSettings();
  openReplay(replayOf(state.viewer?.replay.sequence) ?? report.replays.find(({ run }) => run === index));
}

// Keys go to the player while it is in view, unless a field or another button wants them.
function routeKey(event) {
  const { viewer } = state, { target } = event;
  if (!viewer || event.ctrlKey || event.metaKey || event.altKey || target.matches('select, input:not([type=range])')) return;
  if (event.key === ' ' && target.matches('button:not(.switch)')) return;
  const { top, bottom } = viewer.element.getBoundingClientRect();
  if (bottom > 0 && top < window.innerHeight && viewer.press(event)) event.preventDefault();
}

function layOut() {
  const figures = accuracyFigures(), { notes } = report.remarks;
  const reveal = (index) => {
    selectRun(index);
    slots.sequences.parentElement.scrollIntoView();
  };
  fill(document.querySelector('main'), {}, [
    header(), alerts(), headline(),
    report.kind !== 'single' && section('ranking', report.kind === 'sweep' ? 'Ranking' : 'Combined scores', rankingTable(reveal)),
    report.kind === 'sweep' && figures && section('sweep', 'Scores against settings',
      report.runs.some((run) => run.missing) && hint('A hollow point is a partial score.'), settingFigures()),
    report.runs.some((run) => run.differences) && section('differences', 'Differences', differenceTables(),
      hint('The intervals come from resampling the sequences. A difference whose interval includes zero may be noise.')),
    report.kind === 'single' && section('scores', 'Scores', slots.sequences),
    report.runs.some((run) => run.classes) && section('classes', 'Scores by class', slots.classes),
    figures && section('accuracy', 'Detection and association', figures),
    report.kind !== 'single' && section('scores', 'Scores by sequence', slots.sequences),
    section('replay', 'Replay', slots.replay),
    report.runs.some((run) => run.settings) && section('settings', 'Settings', slots.settings),
    notes.listed.length > 0 && section('notes', 'How the input was read', remarkList(notes)),
    html('footer', {}, hint('Made by rfstrack. Scores are percentages or counts; ↑ means that more is better.')),
  ]);
  selectRun(0);
  document.addEventListener('keydown', routeKey);
}

layOut();
