// Lays the page out, and keeps the chosen run and sequence.

const NAMED_OMISSIONS = 12;
const state = { run: 0, allScores: false, viewer: null, editor: null, opening: null, backdrops: new Map() };
const countedFile = report.runs.find((run) => run.counts)?.counts.regions ?? {};
// A region keeps the name under which it was counted until it is moved.
const drawing = { file: countedFile, regions: regionsIn(countedFile).map((region) => ({ ...region, counted: region.name })), saved: null };
const slots = { sequences: html('div'), health: html('div'), doubts: html('div'), classes: html('div'), counts: html('div'), replay: html('div'), settings: html('div') };
const currentRun = () => report.runs[state.run];
const ownReplays = () => report.replays.filter(({ run }) => run === state.run);
const replayOf = (name) => ownReplays().find(({ sequence }) => sequence === name);

function header() {
  const [run] = report.runs, several = report.kind !== 'single';
  const kind = { single: 'Tracking report', sweep: 'Sweep', comparison: 'Comparison' }[report.kind];
  const facts = [kind, several && plural(report.runs.length, runNoun), plural(run.total, 'sequence')];
  const { filter, preset, offline, delay } = (!several && run.settings) || {};
  facts.push(filter && `${filter.toUpperCase()} filter`, preset && `preset ${preset}`, offline === true && 'offline', delay > 0 && `delay ${delay} s`, byHealth && 'no ground truth');
  return html('header', {}, html('h1', {}, report.title), hint(facts.filter(Boolean).join(' · ')));
}

function headline() {
  const [run] = report.runs;
  if (report.kind !== 'single' || !totalsOf(run)) return null;
  const term = (title) => html('dt', {}, title, run.missing > 0 && html('em', {}, ' partial'));
  if (byHealth) {
    return html('dl', { class: 'headline explained' },
      healthTiles(run).map(([title, value, meaning]) => html('div', {}, term(title), html('dd', {}, value, html('small', {}, meaning)))));
  }
  return html('dl', { class: 'headline' }, report.headline.map((key) =>
    html('div', { title: scoreNamed(key).meaning }, term(scoreTitle(key)), html('dd', {}, formatScore(key, scoreOf(run.combined, key))))));
}

function remarkList({ listed, more }) {
  return html('ul', { class: 'remarks' },
    listed.map(({ where, text }) => html('li', {}, html('b', {}, where), ': ', text)),
    more > 0 && html('li', {}, `${thousands(more)} more are listed in the JSON output.`));
}

function alerts() {
  const { failures, warnings } = report.remarks, partial = report.runs.filter((run) => run.missing);
  const scope = report.kind === 'sweep'
    ? `${partial.length} of ${plural(report.runs.length, 'variant')} lack sequences, and their combined ${byHealth ? 'figures' : 'scores'}`
    : `${partial[0]?.missing} of ${plural(report.runs[0].total, 'sequence')} failed, and the combined ${byHealth ? 'figures' : 'scores'}`;
  return [
    partial.length > 0 && html('div', { class: 'alert failure', id: 'failures' }, html('strong', {}, `Partial: ${scope} cover only the rest.`), remarkList(failures)),
    warnings.listed.length > 0 && html('div', { class: 'alert warning', id: 'warnings' }, html('strong', {}, plural(warnings.listed.length + warnings.more, 'warning')), remarkList(warnings)),
  ];
}

function runChooser() {
  return report.kind !== 'single' && dropdown(runNoun === 'variant' ? 'Variant' : 'Tracker', report.runs.map(runLabel), state.run, selectRun);
}

const chooserBar = () => report.kind !== 'single' && html('div', { class: 'bar' }, runChooser());

// revealReplay opens a replay, and plays the place that placeIn finds in it, if that is given.
async function revealReplay(packed, placeIn) {
  if (state.viewer?.packed !== packed) await openReplay(packed);
  slots.replay.parentElement.scrollIntoView();
  if (placeIn && state.viewer?.packed === packed) state.viewer.jump(placeIn(state.viewer.replay));
}

function sequenceName(row) {
  const replay = row.status && replayOf(row.name);
  return replay ? html('button', { class: 'link', title: 'Replay', onclick: () => revealReplay(replay) }, row.name) : row.name;
}

const shownKeys = () => (state.allScores ? report.scores.map(({ key }) => key) : report.main);

// sizeTable has what tracks tell without scores or health.
function sizeTable({ sequences }) {
  const column = (title, value) => ({ title, numeric: true, value: ({ size }) => size && value(size), show: ({ size }) => (size ? thousands(value(size)) : '–') });
  return new Table({
    rows: sequences, rowClass: (row) => row.status === 'failed' && 'failed',
    columns: [
      { title: 'Sequence', value: (row) => row.name, show: sequenceName }, column('Tracks', (size) => size.tracks), column('Boxes', (size) => size.boxes),
      column('Boxes in a track, on average', (size) => Math.round(size.boxes / size.tracks) || 0), column('Last frame', (size) => size.lastFrame),
    ],
  }).element;
}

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
    run.sequences.length < run.scoreRows && hint(`The ${thousands(run.sequences.length)} worst of ${plural(run.scoreRows, 'sequence')}; summary.csv has them all.`)));
}

function showHealth() {
  const run = currentRun(), listed = run.healthRows.length;
  slots.health.replaceChildren(html('div', {}, chooserBar(),
    hint(listed < run.tracked ? `The ${thousands(listed)} least healthy of ${plural(run.tracked, 'sequence')}; summary.csv has them all. ` : 'The least healthy come first. ',
      'Health shows whether the tracks fit the detections, and not whether they are right.'),
    healthTable(run, sequenceName), healthGlossary()));
}

function showDoubts() {
  const run = currentRun(), { doubts } = run;
  slots.doubts.replaceChildren(html('div', {}, chooserBar(), doubts ? [
    hint(`${plural(doubts.count, 'moment')} at which a track may have passed to another object.`,
      doubts.count > 0 && ` Their probabilities add up to ${plural(Math.round(doubts.expected), 'error')}. Click a frame to play that moment.`),
    doubts.count > 0 && doubtTable(run, ownReplays(), (packed, position) => revealReplay(packed, (replay) => replay.doubts[position])), doubts.judged && calibration(doubts.judged),
  ] : hint(`This ${runNoun} was not tracked offline.`)));
}

function showClasses() {
  const run = currentRun();
  const table = run.classes && new Table({
    rows: run.classes,
    footer: { name: `Mean of ${plural(run.meanOf, 'class', 'classes')}${run.missing ? ' (partial)' : ''}`, scores: run.classMean },
    columns: [{ title: 'Class', value: (row) => row.name }, ...shownKeys().map((key) => scoreColumn(key, (row) => row.scores))],
  });
  slots.classes.replaceChildren(html('div', {}, chooserBar(), table ? table.element : hint(`This ${runNoun} has no scores by class.`),
    run.meanOf > run.classes?.length && hint('A class without any box is not listed, and counts as 0 in the mean.')));
}

// omissions says what the open replay lacks, and which sequences have none.
function omissions() {
  const run = currentRun(), { boxes, replays } = report.budget, { onlyUnexplained, stride, notes = [] } = state.viewer?.replay ?? {};
  const refused = (report.refused ?? []).filter((refusal) => refusal.run === state.run);
  const tried = new Set([...ownReplays(), ...refused].map(({ sequence }) => sequence)), count = run.total - run.missing - tried.size;
  const rows = [...run.sequences, ...run.healthRows].filter(({ name, status }) => status !== 'failed' && !tried.has(name));
  const names = [...new Set(rows.map(({ name }) => name))].slice(0, NAMED_OMISSIONS);
  return html('p', { class: 'hint', id: 'omissions' },
    stride > 1 && `This sequence is so long that the page holds only one box in ${stride} of each track. The player interpolates the others, and leaves out those next to a gap. `,
    onlyUnexplained && 'There was room for only the unexplained detections of this sequence. ', notes.map((note) => `In this sequence, ${note}. `),
    refused.slice(0, NAMED_OMISSIONS).map(({ sequence, cause }) => `${sequence} cannot be replayed: ${cause}. `),
    refused.length > NAMED_OMISSIONS && `Nor can ${thousands(refused.length - NAMED_OMISSIONS)} more. `,
    count > 0 && [`A report holds replays of up to ${thousands(boxes)} boxes in ${replays} sequences, and one that is longer than that`,
      anyScored ? ', the lowest HOTA first' : byHealth && ', the least healthy first',
      report.kind === 'sweep' && (byHealth ? ' and from the first variant on' : ' and from the best variant down'),
      `. Left out: ${names.join(', ')}`, count > names.length && ` and ${thousands(count - names.length)} more`, '. To replay one, run ',
      html('code', {}, 'rfstrack report RESULTS --dataset DATASET --sequences NAME --out DIR'), report.kind === 'sweep' && ' on the variant’s folder', '.']);
}

// openReplay stays on the same frame when only the run changes.
async function openReplay(packed) {
  const opening = (state.opening = Symbol('opening')), replay = packed && (await unpack(packed));
  if (opening !== state.opening) return;
  const previous = state.viewer, own = ownReplays(), run = currentRun();
  previous?.close();
  if (replay) {
    const events = eventsOf(replay);
    Object.assign(replay, { events, lists: events?.length ? [eventList(events)] : [], regions: inOrder(regionsFor(replay, regionsIn(countedFile))) });
  }
  state.viewer = replay && Object.assign(new Viewer(replay, state.backdrops, previous?.replay.sequence === replay.sequence ? previous.frame : null), { packed });
  state.editor = replay && new RegionEditor(state.viewer, drawing);
  state.viewer?.element.querySelector('.screen').after(state.editor.element);
  const label = ({ sequence }) => {
    const named = ({ name }) => name === sequence;
    const hota = scoreOf(run.sequences.find(named)?.scores, 'HOTA'), explained = scoreOf(run.healthRows.find(named)?.health, 'explained');
    return sequence + (hota != null ? ` (HOTA ${hota.toFixed(2)})` : explained != null ? ` (${explained.toFixed(1)}% explained)` : '');
  };
  const chooser = (labelOf) => replay && dropdown('Sequence', own.map(labelOf), own.indexOf(packed), (i) => openReplay(own[i]));
  slots.counts.replaceChildren(html('div', {}, run.counts && [
    chooserBar(), totalsTable(run), replay && [
      html('div', { class: 'bar heading' }, html('h3', {}, 'Over time'), run.total > 1 && chooser(({ sequence }) => sequence)),
      tallyFigures(replay, replay.regions, (event) => revealReplay(packed, () => event)),
    ]]));
  slots.replay.replaceChildren(html('div', {}, html('div', { class: 'bar' }, runChooser(), chooser(label)), state.viewer?.element, omissions()));
}

// showSettings folds away the settings that have the preset's value, and are not swept.
function showSettings() {
  const { name, settings, presetValues } = currentRun(), swept = new Set(report.varied), all = Object.entries(settings ?? {});
  const entry = ([key, value]) => html('div', { class: swept.has(key) && 'swept' }, html('dt', {}, key),
    html('dd', {}, String(value), presetValues?.[key] != null && html('small', {}, ` (preset: ${presetValues[key]})`)));
  const list = (entries) => entries.length > 0 && html('dl', { class: 'settings' }, entries.map(entry));
  const stands = ([key]) => !presetValues || Object.hasOwn(presetValues, key) || swept.has(key), rest = all.filter((setting) => !stands(setting));
  const differing = Object.keys(presetValues ?? {}).length;
  slots.settings.replaceChildren(html('div', {},
    hint(report.kind === 'sweep' && `Of variant ${name}. `, presetValues &&
      `${differing ? plural(differing, 'setting differs', 'settings differ') : 'No setting differs'} from preset ${settings.preset} with the ${settings.filter.toUpperCase()} filter.`),
    list(all.filter(stands)), rest.length > 0 && html('details', {}, html('summary', {}, `${plural(rest.length, 'setting')} as in the preset`), list(rest))));
}

function selectRun(index) {
  state.run = index;
  for (const show of [showSequences, showHealth, showDoubts, showClasses, showSettings]) show();
  openReplay(replayOf(state.viewer?.replay.sequence) ?? ownReplays()[0]);
}

// Keys go to the player while it is in view, unless a field or another button wants them.
function routeKey(event) {
  const { viewer } = state, { target } = event;
  if (!viewer || event.ctrlKey || event.metaKey || event.altKey || target.matches('select, input:not([type=range])')) return;
  if (event.key === ' ' && target.matches('summary, button:not(.place)')) return;
  const { top, bottom } = viewer.element.getBoundingClientRect();
  if (bottom > 0 && top < window.innerHeight && (state.editor.press(event) || viewer.press(event))) event.preventDefault();
}

function layOut() {
  const figures = accuracyFigures(), { notes } = report.remarks;
  const onlyTracks = !anyScored && !byHealth && report.runs[0].sequences.some(({ size }) => size);
  const reveal = (index) => {
    selectRun(index);
    (byHealth ? slots.health : slots.sequences).parentElement.scrollIntoView();
  };
  const health = report.runs.some((run) => run.health) && section('health', 'Health', slots.health);
  const counts = report.runs.some((run) => run.counts?.totals.length) && section('counted', 'Counts', slots.counts);
  fill(document.querySelector('main'), {}, [
    header(), alerts(), headline(),
    report.kind === 'single' && counts,
    report.kind !== 'single' && section('ranking', report.kind !== 'sweep' ? 'Combined scores' : anyScored ? 'Ranking' : 'Variants',
      byHealth && hint('Without ground truth, the variants are not ranked.'), rankingTable(reveal), report.rankingNotes && hint(report.rankingNotes.join(' '))),
    report.kind === 'sweep' && (anyScored || byHealth) && section('sweep', `${byHealth ? 'Health' : 'Scores'} against settings`,
      report.runs.some((run) => run.missing) && hint('A hollow point is a partial score.'), settingFigures()),
    report.runs.some((run) => run.differences) && section('differences', 'Differences', differenceTables(),
      hint('The intervals come from resampling the sequences. A difference whose interval includes zero may be noise.')),
    onlyTracks && section('tracks', 'Tracks', sizeTable(report.runs[0]),
      report.runs[0].sequences.length < report.runs[0].total && hint(`These are the first of ${plural(report.runs[0].total, 'sequence')}.`)),
    report.kind === 'single' && !byHealth && !onlyTracks && section('scores', 'Scores', slots.sequences),
    report.runs.some((run) => run.classes) && section('classes', 'Scores by class', slots.classes),
    figures && section('accuracy', 'Detection and association', figures),
    report.kind !== 'single' && !byHealth && section('scores', 'Scores by sequence', slots.sequences),
    byHealth && health,
    report.runs.some((run) => run.doubts) && section('doubts', 'Doubts', slots.doubts),
    report.kind !== 'single' && counts,
    section('replay', 'Replay', slots.replay),
    !byHealth && health,
    report.runs.some((run) => run.settings) && section('settings', 'Settings', slots.settings),
    notes.listed.length > 0 && section('notes', 'How the input was read', remarkList(notes)),
    html('footer', {}, hint('Made by rfstrack. ', anyScored && 'Scores are percentages or counts. ', !onlyTracks && '↑ means that more is better.')),
  ]);
  selectRun(0);
  document.addEventListener('keydown', routeKey);
}

layOut();
