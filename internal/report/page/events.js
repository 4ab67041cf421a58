// What was counted at lines and in zones: the totals, a chart for each region, and the list of events beside the player.

const KINDS = ['forward', 'backward', 'enter', 'leave'], CHARTS_AT_ONCE = 12, MAX_EVENT_DOTS = 120;
const CAUSES = { hidden: 'while hidden', appeared: 'as its track begins', vanished: 'as its track ends' };
const MINUTE = 60, HOUR = 3600, DAY = 86400;
const TIME_STEPS = [1, 2, 5, 10, 15, 30].flatMap((n) => [n, n * MINUTE]).concat([1, 2, 3, 6, 12].map((n) => n * HOUR)).sort((a, b) => a - b);

const inOrder = (named) => [...named].sort((a, b) => byName(a.name, b.name));

// eventsOf returns a replay's events as places to play, or null; replayCounts in counting.go gives the format.
function eventsOf({ counts, results }) {
  const byId = new Map(results.map((track) => [track.id, track]));
  return counts?.events?.map(([frame, seconds, id, ...indices]) => {
    const [region, kind, group, cause] = indices.map((i) => counts.words[i]);
    return { frame, seconds, id, region, kind, group, cause, play: true, focus: byId.has(id) ? [byId.get(id)] : [] };
  }) ?? null;
}

const describeEvent = ({ frame, id, group, region, kind, cause }) =>
  words(`Frame ${frame}: track ${id}`, group && `(${group})`, KINDS.indexOf(kind) < 2 ? `crosses ${region} ${kind}` : `${kind}s ${region}`, CAUSES[cause]);

const eventList = (events) => ({
  kind: 'event', title: plural(events.length, 'event'), headings: ['region', 'track'], places: events, inOrderOfTime: true,
  show: ({ frame, id, region, kind, focus: [track] }) =>
    [when(frame), html('span', { class: 'kind', title: region }, region), html('span', { class: 'who' }, kind, chip(id, track?.colour))],
});

// Tally has the running totals of one region: of forward and backward, or of enter and leave.
class Tally {
  constructor({ name, zone }, events) {
    Object.assign(this, { name, zone, kinds: zone ? KINDS.slice(2) : KINDS.slice(0, 2), events: events.filter(({ region }) => region === name) });
    let first = 0;
    this.firsts = this.events.map(({ kind }) => (first += kind === this.kinds[0]));
  }

  // at returns both totals at the end of a frame.
  at(frame) {
    const count = firstWhere(this.events.length, (i) => this.events[i].frame > frame), first = this.firsts[count - 1] ?? 0;
    return [first, count - first];
  }

  describe(frame) {
    const [first, second] = this.at(frame);
    return this.zone ? `${thousands(first - second)} inside, ${thousands(first)} entered` : `${thousands(first)} forward, ${thousands(second)} backward`;
  }
}

// timeScale spans the video, by the events' clock.
function timeScale(replay) {
  const { events, counts: { dated } } = replay, rate = frameRateOf(replay);
  const timeOf = (frame, near = { frame: 1, seconds: 0 }) => near.seconds + (frame - near.frame) / rate;
  const low = timeOf(replay.first, events[0]), high = timeOf(replay.last + 1, events.at(-1)), rough = (high - low) / 5;
  const step = TIME_STEPS.find((seconds) => seconds >= rough) ?? DAY * Math.ceil(rough / DAY), hours = dated || Math.max(-low, high) >= HOUR;
  const date = (seconds) => new Date(1000 * seconds).toISOString(), two = (n) => String(Math.floor(n)).padStart(2, '0');
  const label = (at) => {
    if (dated) return at % DAY ? date(at).slice(11, step < MINUTE ? 19 : 16) : date(at).slice(5, 10);
    const size = Math.abs(at), rest = two(size % MINUTE);
    return (at < 0 ? '−' : '') + (hours ? `${Math.floor(size / HOUR)}:${two((size % HOUR) / MINUTE)}:${rest}` : `${Math.floor(size / MINUTE)}:${rest}`);
  };
  const ticks = [];
  for (let at = step * Math.ceil(low / step - 0.01); at <= high; at += step) ticks.push({ at, label: label(at) });
  return { low, high, ticks, title: dated ? `Time, from ${date(low).slice(0, 10)}` : `Time (${hours ? 'h:' : ''}min:s)` };
}

// tallyFigure plots a line's totals or a zone's occupancy. A click plays the nearest event.
function tallyFigure(tally, x, width, play) {
  const { name, zone, kinds, events } = tally;
  const marks = events.map((event) => {
    const totals = tally.at(event.frame), series = zone ? 0 : kinds.indexOf(event.kind);
    return { event, series, value: zone ? totals[0] - totals[1] : totals[series] };
  });
  const top = roundScale([0, marks.reduce((most, { value }) => Math.max(most, value), 2) / 1.05], 0, 4);
  const legend = (zone ? ['inside'] : kinds).map((kind, i) => ({ name: kind, colour: SERIES[zone ? 2 : i] }));
  const ticks = top.ticks.filter(({ at }) => Number.isInteger(at)).map(({ at }) => ({ at, label: at.toLocaleString('en-US', { notation: 'compact', maximumSignificantDigits: 3 }) }));
  const y = { ...top, ticks, title: zone ? 'Objects' : 'Crossings so far' };
  const plot = new Plot({ width, height: 200, x, y, legend });
  legend.forEach(({ colour }, series) => {
    const own = marks.filter((mark) => mark.series === series);
    const steps = own.flatMap(({ event, value }, i) => [[event.seconds, own[i - 1]?.value ?? 0], [event.seconds, value]]);
    plot.line([[x.low, 0], ...steps, [x.high, own.at(-1)?.value ?? 0]], colour, { 'stroke-width': 1.5 });
    if (marks.length <= MAX_EVENT_DOTS) for (const { event, value } of own) plot.dot(event.seconds, value, colour, describeEvent(event), { radius: 2 });
  });
  const playNearest = ({ clientX, clientY }) => {
    const at = new DOMPoint(clientX, clientY).matrixTransform(plot.element.getScreenCTM().inverse());
    const distance = ({ event, value }) => Math.hypot(plot.x(event.seconds) - at.x, plot.y(value) - at.y);
    play(marks.reduce((best, mark) => (distance(mark) < distance(best) ? mark : best)).event);
  };
  if (marks.length) fill(plot.element, { class: 'playable', onclick: playNearest }, []);
  const [entered, left] = tally.at(Infinity);
  return figure(plot, [html('b', {}, name), `: ${zone ? `${thousands(entered)} entered, ${thousands(left)} left` : tally.describe(Infinity)}.`], 'counts');
}

function tallyFigures(replay, regions, play) {
  const { events, sequence } = replay;
  if (!events) return hint(replay.counts.tooMany ? `${sequence} has more events than the page has room for; events.csv has them.` : `The tracks of ${sequence} were not counted.`);
  if (!regions.length) return hint(`${sequence} has no line or zone.`);
  const groups = [...new Set(events.map(({ group }) => group))].sort(byName), x = timeScale(replay), small = regions.length > 4;
  const figures = html('div', { class: words('figures tallies', small && 'small') }), width = small ? 350 : chartSize().width;
  const chosen = { group: 0, page: 0 }, pages = Array.from({ length: Math.ceil(regions.length / CHARTS_AT_ONCE) }, (_, i) => regions.slice(i * CHARTS_AT_ONCE, (i + 1) * CHARTS_AT_ONCE));
  const show = (change) => {
    const { group, page } = Object.assign(chosen, change), shown = group ? events.filter((event) => event.group === groups[group - 1]) : events;
    figures.replaceChildren(...pages[page].map((region) => tallyFigure(new Tally(region, shown), x, width, play)));
  };
  show({});
  return [html('div', { class: 'bar' },
    groups.length > 1 && dropdown('Class', ['all', ...groups.map((group) => group || 'none')], 0, (group) => show({ group })),
    pages.length > 1 && dropdown('Regions', pages.map((page) => `${page[0].name} to ${page.at(-1).name}`), 0, (page) => show({ page })),
    events.length > 0 && hint('Click a chart to play the nearest event.')), figures];
}

function totalsTable({ counts: { totals, sequences }, total }) {
  const column = (kind) => totals.some(({ counts }) => kind in counts) && {
    title: kind[0].toUpperCase() + kind.slice(1), numeric: true, better: 1, value: ({ counts }) => counts[kind], show: ({ counts }) => (kind in counts ? thousands(counts[kind]) : '–'),
  };
  const columns = [{ title: 'Region', value: (row) => row.name }, totals.some((row) => row.class) && { title: 'Class', value: (row) => row.class }, ...KINDS.map(column)];
  return [
    sequences < total ? hint(html('b', { class: 'loss' }, 'Partial: '), `these totals cover ${thousands(sequences)} of ${plural(total, 'sequence')}.`)
      : total > 1 && hint(`The totals of ${plural(total, 'sequence')}; counts.csv has each one’s.`),
    html('div', { class: 'narrow', id: 'totals' }, new Table({ rows: inOrder(totals), columns: columns.filter(Boolean), pageSize: 12 }).element),
  ];
}
