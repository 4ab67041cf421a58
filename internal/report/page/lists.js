// The lists beside the player: of identity switches, of doubts, and of tracks.

const LISTED_PLACES = 2000;

const chip = (id, colour = MUTED) => html('span', { class: 'chip', style: `background:${colour}` }, id);
const trackChip = (track) => chip(track.id, track.colour);
const when = (frame) => html('span', { class: 'when' }, String(frame));

// listsOf returns a replay's lists, after any that the page has given it. A place has a frame and what to focus on, and show gives its line.
function listsOf(replay) {
  const { truth, switches, doubts, doubtCount, results } = replay;
  const byFrame = (a, b) => a.frame - b.frame;
  return [
    ...replay.lists ?? [],
    truth.length > 0 && {
      kind: 'switch', title: plural(switches.length, 'identity switch', 'identity switches'), headings: ['object', 'tracks'], places: switches, inOrderOfTime: true,
      show: ({ frame, focus, from, to }) => [when(frame), focus[0].id, html('span', { class: 'who' }, trackChip(from), '→', trackChip(to))],
    },
    doubts.length > 0 && {
      kind: 'doubt', title: (doubtCount > doubts.length ? `${thousands(doubts.length)} of ` : '') + plural(doubtCount, 'doubt'), headings: ['probability', 'tracks'], places: doubts,
      show: (doubt) => [when(doubt.frame), html('b', {}, percent(doubt.probability)), doubt.real && html('span', { class: 'loss' }, 'error'),
        html('span', { class: 'who' }, idsOf(doubt).map((id) => chip(id, doubt.focus.find((track) => track.id === id)?.colour)))],
    },
    {
      kind: 'track', title: plural(results.length, 'track'), headings: ['track', 'duration'], inOrderOfTime: true,
      places: results.map((track) => ({ frame: track.first, focus: [track] })).sort(byFrame),
      show: ({ frame, focus: [track] }) =>
        [when(frame), trackChip(track), html('span', { class: 'kind' }, words(track.name, track.kind)), html('span', { class: 'who' }, durationOf(track, replay))],
    },
  ].filter(Boolean);
}

class Lists {
  constructor(replay, jump) {
    Object.assign(this, { jump, replay, lists: listsOf(replay) });
    this.headings = html('div', { class: 'headings' });
    this.entries = html('div', { class: 'entries' });
    this.chooser = html('select', { id: 'lists', 'aria-label': 'List', onchange: () => this.open(this.lists[this.chooser.selectedIndex]) },
      this.lists.map(({ title }) => html('option', {}, title)));
    this.element = html('aside', {}, html('div', {}, html('h3', {}, this.lists.length > 1 ? this.chooser : this.lists[0].title), this.headings, this.entries));
    this.open(this.lists[0]);
  }

  // open shows a list, or of a long one the part around an index.
  open(list, around = 0) {
    const start = Math.max(around - LISTED_PLACES / 2, 0);
    this.list = list;
    this.chooser.selectedIndex = this.lists.indexOf(list);
    this.headings.replaceChildren(when('frame'), list.headings[0], html('span', { class: 'who' }, list.headings[1]));
    this.buttons = new Map(list.places.slice(start, start + LISTED_PLACES).map((place) =>
      [place, html('button', { class: `place ${list.kind}`, onclick: () => this.jump(place) }, list.show(place))]));
    this.entries.replaceChildren(...this.buttons.values());
    if (list.places.length > LISTED_PLACES) this.entries.append(hint('The keys N and P go on to the rest.'));
  }

  // select marks a place in its list, or else the track that it is on.
  select(place) {
    const list = this.lists.find(({ places }) => places.includes(place));
    if (list && !this.buttons.has(place)) this.open(list, list.places.indexOf(place));
    this.buttons.get(this.current)?.removeAttribute('aria-current');
    this.current = list ? place : this.list.kind === 'track' && this.list.places.find(({ focus }) => focus[0] === place.focus?.[0]);
    const button = this.buttons.get(this.current), { scrollTop, clientHeight } = this.entries;
    if (!button) return;
    button.setAttribute('aria-current', true);
    if (button.offsetTop < scrollTop || button.offsetTop + button.offsetHeight > scrollTop + clientHeight) this.entries.scrollTop = button.offsetTop - clientHeight / 2;
  }

  // step goes on from the chosen place, or in a list in order of time from the frame, if the user has moved away.
  step(direction, frame) {
    const { inOrderOfTime } = this.list, places = direction > 0 ? this.list.places : [...this.list.places].reverse();
    const stays = Math.abs(this.current?.frame - frame) <= (this.current?.play ? reachOf(this.replay) : 0);
    const current = !inOrderOfTime || stays ? places.indexOf(this.current) : -1;
    const next = current >= 0 || !inOrderOfTime ? places[current + 1] : places.find((place) => (place.frame - frame) * direction > 0);
    if (next) this.jump(next);
  }
}
