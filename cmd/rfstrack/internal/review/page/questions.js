// The view that asks one question after another.

const ANSWERS = [['same', 'S', 'Same'], ['different', 'D', 'Different'], ['unknown', 'C', 'Cannot tell']];

// describeMisfit says why the pictures may be missing, or may not be those of the frames.
function describeMisfit({ source, choice, replay, note }) {
  if (!choice) return 'No video or images were found. Give them with --video, or pick them under Tracks.';
  if (!source) return note.textContent;
  const frames = replay.last - replay.first + 1;
  if (choice.start !== 1 || Math.abs(source.count / choice.stride - frames) <= 2 + frames / 100) return '';
  return `There are ${plural(source.count, source.noun)} for ${plural(frames, 'frame')}. If the boxes are off, set the first picture under Tracks.`;
}

function describeWait(sequences) {
  const busy = sequences.find(({ solving }) => solving);
  if (busy) return `Tracking ${busy.name}${!busy.revision && busy.reached ? `, frame ${thousands(busy.reached)}` : ''}… The next question follows.`;
  if (sequences.some(({ failed }) => failed)) return 'No question is open, until the problem above is put right.';
  return 'No question is left. Look through the tracks, or stop the program with Ctrl-C.';
}

class Questions {
  constructor(page) {
    // answered has the question behind each edit, so that an undo can ask it again.
    Object.assign(this, { page, question: null, answered: new Map(), sides: ['first', 'second'].map((name) => new Moment(name, page.choices)) });
    this.where = html('span', { class: 'hint', id: 'where', title: 'An answer is expected to give so many boxes a better id.' });
    this.misfit = html('p', { class: 'hint', id: 'misfit' });
    this.empty = html('p', { class: 'empty', id: 'no-question' });
    this.card = html('div', { id: 'question', hidden: true },
      html('div', { class: 'bar' }, html('h2', {}, 'Are these one object?'), this.where),
      html('div', { class: 'moments' }, this.sides.map(({ still, clip }) => [still.element, clip.element])), this.misfit,
      html('div', { class: 'bar answers' }, ANSWERS.map(([kind, key, label]) => keyButton(kind, key, label, () => this.answer(kind)))),
      hint('Judge the solid yellow marks. The dashed ones are the tracker’s guess. ', kbd('Space'), ' pauses.'));
    this.element = html('div', {}, this.card, this.empty);
  }

  open() {
    const stale = !this.question || this.lastEdit !== this.page.state.lastEdit;
    return this.next(stale ? null : this.question);
  }

  close() {
    this.ticket = null;
    for (const side of this.sides) side.close();
  }

  // update asks again if no question was open, or if another window has made an edit.
  update() {
    const { changes, lastEdit } = this.page.state;
    if (!this.loading && !this.page.busy && (this.question ? lastEdit !== this.lastEdit : changes > this.changes)) this.next();
  }

  setLoading(loading) {
    this.loading = loading;
    this.card.setAttribute('aria-busy', loading);
  }

  // next shows a given question, or else the best one.
  async next(given) {
    const ticket = (this.ticket = Symbol('question'));
    Object.assign(this, { question: null, changes: this.page.state.changes, lastEdit: this.page.state.lastEdit });
    this.setLoading(true);
    for (const side of this.sides) side.stop();
    try {
      const question = given ?? (await ask('question'));
      if (this.ticket !== ticket) return;
      const reveals = await Promise.all((question.moments ?? []).map((moment, i) => this.sides[i].load(moment)));
      if (this.ticket !== ticket) return;
      this.show(question, reveals);
    } catch (error) {
      this.page.say(error.message, true);
    }
    this.setLoading(false);
    this.update();
  }

  show(question, reveals) {
    const { sequences } = this.page.state, { moments } = question;
    this.card.hidden = !moments;
    this.empty.hidden = Boolean(moments);
    this.empty.textContent = describeWait(sequences);
    if (!moments) return;
    this.question = question;
    this.card.classList.toggle('bare', !this.sides[0].backdrop.source);
    for (const reveal of reveals) reveal();
    const gap = durationOf({ first: moments[0].frame + 1, last: moments[1].frame }, this.sides[0].replay);
    this.where.textContent = `${sequences[question.sequence].name}, ${gap} apart · worth about ${plural(Math.ceil(question.gain), 'box', 'boxes')}`;
    this.card.dataset.detections = moments.map(({ detection }) => detection);
    this.misfit.textContent = describeMisfit(this.sides[0].backdrop);
    this.play(!this.paused);
  }

  play(on) {
    this.paused = !on;
    for (const side of this.sides) side[on ? 'play' : 'stop']();
  }

  async answer(kind) {
    const { question, page } = this;
    if (!question || page.busy) return;
    this.setLoading(true);
    const saved = await page.edit({ kind, sequence: question.sequence, detections: question.moments.map(({ detection }) => detection) },
      `${ANSWERS.find(([one]) => one === kind)[2].toLowerCase()}, for frames ${question.moments.map(({ frame }) => frame).join(' and ')}`);
    if (!saved) return this.setLoading(false);
    this.answered.set(page.state.lastEdit, question);
    if (page.view === this) this.next();
  }

  undone(edit) {
    this.next(this.answered.get(edit));
  }

  press({ key }) {
    if (key === ' ' && this.question) this.play(this.paused);
    return key === ' ';
  }
}
