// The view in which the user chooses tracks, in the report's player and timeline, and changes them.

// PickingViewer lets one track stay chosen while the user looks for a second.
class PickingViewer extends Viewer {
  constructor(replay, choices, frame, changed) {
    super(replay, choices, frame);
    Object.assign(this, { changed, kept: null });
    this.element.addEventListener('click', (event) => event.shiftKey && this.keep(), { capture: true });
    this.player.element.closest('.screen').after(this.overTime);
  }

  // picks returns the chosen tracks, each with the frame in which the user saw it.
  picks() {
    return this.player.focus.map((track) => ({ track, frame: track === this.kept?.track ? this.kept.frame : clamp(this.frame, track.first, track.last) }));
  }

  keep() {
    this.kept ??= this.picks()[0];
    this.changed();
  }

  jump(place, reveal) {
    const { kept } = this, focus = place.focus ?? [];
    if (focus.length > 1 || place.probability != null) this.kept = null;
    super.jump(this.kept ? { ...place, focus: [...new Set([kept.track, ...focus])] } : place, reveal);
    this.changed();
  }

  // takePicture keeps the screen from going blank while this viewer opens the video that another had.
  takePicture({ player }) {
    this.taken = { frame: player.frame, image: player.image };
    player.image = null;
  }

  paint(frame, image) {
    const opening = !this.backdrop.source && frame === this.taken?.frame;
    if (opening) this.player.image = null; // or the player would close it
    else this.taken = null;
    super.paint(frame, opening ? this.taken.image : image);
    this.changed?.();
  }

  // cycle goes through the tracks of the frame from left to right.
  cycle(direction) {
    const left = (track) => boxAt(track, this.frame)[LEFT];
    const present = this.replay.results.filter((track) => track !== this.kept?.track && boxAt(track, this.frame)).sort((a, b) => direction * (left(a) - left(b)));
    if (present.length) this.jump({ focus: [present[(present.indexOf(this.player.focus.at(-1)) + 1) % present.length]] });
  }

  press(event) {
    if (event.key === 'Escape') this.kept = null;
    if (event.key !== 'ArrowDown' && event.key !== 'ArrowUp') return super.press(event);
    this.cycle(event.key === 'ArrowDown' ? 1 : -1);
    return true;
  }
}

// successorOf finds the track that has taken another's place in a frame, since a solve numbers the tracks anew.
function successorOf({ track, frame }, replay) {
  const at = clamp(frame, track.first, track.last), old = boxAt(track, at);
  const distance = (other) => [LEFT, TOP, WIDTH, HEIGHT].reduce((sum, field) => sum + Math.abs(boxAt(other, at)[field] - old[field]), 0);
  const [nearest] = old ? replay.results.filter((other) => boxAt(other, at)).sort((a, b) => distance(a) - distance(b)) : [];
  return nearest && distance(nearest) <= 4 + (old[WIDTH] + old[HEIGHT]) / 8 ? nearest : null;
}

const optionsOf = (viewer) => [...viewer.element.querySelectorAll('select, input[type=checkbox]')];

// copyOptions gives a new viewer the speed, the zoom and so on of the one before.
function copyOptions(from, to) {
  const [old, fresh] = [from, to].map(optionsOf);
  if (old.length !== fresh.length) return;
  fresh.forEach((control, i) => {
    const property = control.matches('select') ? 'selectedIndex' : 'checked';
    if (control[property] === old[i][property]) return;
    control[property] = old[i][property];
    control.dispatchEvent(new Event('change'));
  });
}

const EDITS = [
  { kind: 'swap', key: 'X', label: 'Swap from here', picks: 2, says: ([a, b], frame) => `tracks ${a} and ${b} swapped from frame ${frame}` },
  { kind: 'join', key: 'J', label: 'Join', picks: 2, says: ([a, b]) => `tracks ${a} and ${b} joined` },
  { kind: 'split', key: 'L', label: 'Split here', picks: 1, says: ([a], frame) => `track ${a} split at frame ${frame}` },
  { kind: 'name', key: 'M', label: 'Name', picks: 1, says: ([a]) => `track ${a} named` },
  { kind: 'remove', key: 'O', label: 'No object', picks: 1, says: ([a]) => `track ${a} is no object` },
];

class Editor {
  constructor(page) {
    Object.assign(this, { page, sequence: 0, viewer: null });
    const names = page.state.sequences.map(({ name }) => name);
    this.chooser = dropdown('Sequence', names, 0, (i) => {
      this.sequence = i;
      document.activeElement.blur();
      this.update();
    });
    this.chooser.hidden = names.length < 2;
    this.keeper = keyButton('keep', 'K', 'Add a second', () => this.viewer.keep());
    this.buttons = EDITS.map((edit) => keyButton(edit.kind, edit.key, edit.label, () => this.edit(edit)));
    this.chosen = html('span', { class: 'hint', id: 'chosen' });
    this.stale = html('span', { class: 'badge', id: 'stale' });
    this.slot = html('div');
    this.element = html('div', {}, html('div', { class: 'bar tools' }, this.chooser, this.keeper, this.buttons, this.chosen, this.stale), this.slot);
  }

  // open goes to the question that was shown, if there was one.
  open() {
    this.question = this.page.questions.question;
    this.sequence = this.chooser.querySelector('select').selectedIndex = this.question?.sequence ?? this.sequence;
    this.update();
  }

  close() {
    this.viewer?.close();
    this.viewer = this.loading = null;
    this.slot.replaceChildren();
  }

  async update() {
    const { sequence, viewer } = this, { name, revision, solving, failed } = this.page.state.sequences[sequence];
    const current = viewer?.replay.sequence === name && viewer.replay.revision >= revision;
    if (viewer && viewer.replay.sequence !== name) this.close();
    this.stale.hidden = current && !solving && !failed;
    this.stale.textContent = this.viewer ? 'Without your latest edits' : failed ? 'No tracks' : 'Loading the tracks…';
    this.showPicks();
    if (current || !revision || this.loading) return;
    const loading = (this.loading = Symbol('tracks'));
    const replay = await ask(`tracks/${sequence}`).then(unpackShown).catch((error) => this.page.say(error.message, true));
    if (this.loading !== loading) return;
    this.loading = null;
    if (!replay) return;
    if (sequence === this.sequence) this.show(replay);
    this.update();
  }

  show(replay) {
    const { viewer: old, question } = this, [first, second] = question?.moments ?? [];
    const asked = ({ id, revision }) => revision === replay.revision && replay.results.find((track) => track.id === String(id));
    const focus = old ? old.picks().map((pick) => successorOf(pick, replay)) : question ? [first, second].map(asked) : [];
    const viewer = new PickingViewer(replay, this.page.choices, old?.frame ?? first?.frame, () => this.showPicks());
    if (old) copyOptions(old, viewer);
    if (old) viewer.takePicture(old);
    if (old?.kept && focus[0]) viewer.kept = { track: focus[0], frame: old.kept.frame };
    old?.close();
    Object.assign(this, { viewer, question: null });
    this.slot.replaceChildren(viewer.element);
    viewer.jump({ focus: [...new Set(focus.filter(Boolean))] });
    if (old?.playing) viewer.play(true);
  }

  showPicks() {
    const picks = this.viewer?.picks() ?? [], waiting = picks.length === 1 && this.viewer.kept;
    EDITS.forEach((edit, i) => { this.buttons[i].disabled = picks.length !== edit.picks; });
    this.keeper.disabled = picks.length !== 1 || Boolean(waiting);
    this.chosen.replaceChildren();
    fill(this.chosen, {}, picks.length
      ? [picks.map(({ track, frame }) => [trackChip(track), ` ${words(track.name, `in frame ${frame}`)} `]), waiting && '· now choose the second ', '· ', kbd('Esc'), ' lets go']
      : ['Click a track, or press ', kbd('↑'), ' ', kbd('↓'), '. ', kbd('Shift'), '-click adds a second.']);
  }

  async edit({ kind, says }) {
    const { viewer, sequence } = this;
    viewer.play(false);
    const picks = viewer.picks(), { frame } = viewer, name = kind === 'name' ? await askName(picks[0].track) : '';
    if (name === null) return;
    const edit = { kind, sequence, frame, name, revision: viewer.replay.revision, picks: picks.map((pick) => ({ id: Number(pick.track.id), frame: pick.frame })) };
    if ((await this.page.edit(edit, says(picks.map(({ track }) => track.id), frame))) && this.viewer) this.viewer.kept = null;
  }

  undone() {}

  press(event) {
    return this.viewer?.press(event);
  }
}
