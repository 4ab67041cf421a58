// Lays the page out, follows the program's state, and saves edits.

// The estimate comes from sampling, and so a large one has no meaningful decimals.
const rounded = (errors) => (errors < 10 ? errors.toFixed(1) : thousands(Math.round(errors)));

class Page {
  constructor(state) {
    const served = state.sequences.map(({ name, media }, i) => media.name && [name, servedChoice(media, i)]);
    Object.assign(this, { state, busy: false, choices: new Map(served.filter(Boolean)) });
    Object.assign(this, { questions: new Questions(this), editor: new Editor(this) });
    this.tabs = new Map([[this.questions, 'Q', 'Questions'], [this.editor, 'T', 'Tracks']]
      .map(([view, key, label]) => [view, keyButton(label.toLowerCase(), key, label, () => this.open(view))]));
    this.undoer = keyButton('undo', 'Z', 'Undo', () => this.undo());
    this.expected = html('div', { class: 'expected', title: 'The sum of the probabilities of all doubts. Errors that the tracker does not suspect are not in it.' });
    this.message = html('span', { id: 'message', role: 'status' });
    this.status = html('footer', { class: 'hint', id: 'status' });
    this.failures = html('div', { id: 'problems' });
    this.warnings = html('details', { class: 'alert warning', hidden: true });
    this.slot = html('div');
    fill(document.querySelector('main'), {}, [
      html('header', { class: 'bar' }, html('h1', {}, 'Review'), html('nav', {}, [...this.tabs.values()]), this.undoer, this.message, this.expected),
      this.failures, this.slot, this.warnings, this.status,
    ]);
    // The user may have been editing the file of hints. Asking makes the program read it, and follow shows the result.
    window.addEventListener('focus', () => ask('state').catch(() => {}));
    document.addEventListener('keydown', (event) => this.routeKey(event));
    this.open(this.questions);
    this.show(state);
  }

  open(view) {
    if (view === this.view || this.busy) return;
    this.view?.close();
    this.view = view;
    for (const [one, tab] of this.tabs) tab.setAttribute('aria-current', one === view);
    this.slot.replaceChildren(view.element);
    view.open();
  }

  say(text, bad = false) {
    this.message.textContent = text[0].toUpperCase() + text.slice(1);
    this.message.className = bad ? 'loss' : 'gain';
  }

  show(state) {
    if (state.changes < this.state.changes) return;
    this.state = state;
    const { sequences, lastEdit, file, written, problems, warnings } = state, tracked = sequences.filter(({ revision }) => revision > 0);
    const solving = sequences.some((one) => one.solving), expected = rounded(tracked.reduce((sum, one) => sum + one.expected, 0));
    const partial = tracked.length < sequences.length;
    if (!partial) this.atStart ??= expected;
    this.expected.replaceChildren();
    fill(this.expected, { 'aria-busy': String(solving) }, tracked.length ? [
      html('b', { id: 'expected' }, expected), ' errors still expected',
      partial ? ` in ${tracked.length} of ${plural(sequences.length, 'sequence')}` : this.atStart !== expected && `, from ${this.atStart}`,
    ] : []);
    this.status.textContent = `${plural(lastEdit, 'edit')} in ${file} · ${solving ? 'solving…' : written ? 'the tracks are written' : 'the tracks are written after a pause, or at Ctrl-C'}`;
    this.undoer.disabled = !lastEdit;
    this.failures.replaceChildren(...problems.map((text) => html('div', { class: 'alert failure' }, text)));
    this.warnings.hidden = !warnings;
    this.warnings.replaceChildren(html('summary', {}, plural(warnings?.length ?? 0, 'warning')), html('ul', { class: 'remarks' }, warnings?.map((text) => html('li', {}, text))));
    this.view.update();
  }

  async follow() {
    try {
      for (;;) this.show(await ask(`state?after=${this.state.changes}`));
    } catch (error) {
      this.failures.replaceChildren(html('div', { class: 'alert failure', id: 'stopped' }, error.message));
    }
  }

  // change runs one change of the hints at a time, and resolves to its result, or to null after an error.
  async change(run) {
    if (this.busy) return null;
    this.busy = true;
    try {
      return await run();
    } catch (error) {
      this.say(`Not saved: ${error.message}`, true);
      return null;
    } finally {
      this.busy = false;
    }
  }

  // edit resolves to whether the edit is on disk.
  edit(edit, description) {
    return this.change(async () => {
      for (;;) {
        const { conflict, state } = await ask('edit', edit);
        this.show(state);
        if (!conflict) break;
        const settled = await settleConflict(conflict, edit.replace);
        if (!settled) return false;
        Object.assign(edit, settled);
      }
      this.questions.answered.delete(this.state.lastEdit);
      this.say(`Saved: ${description}.`);
      return true;
    });
  }

  undo() {
    return this.change(async () => {
      const edit = this.state.lastEdit, { undone, state } = await ask('undo', { edit });
      this.show(state);
      this.say(`Taken back: ${undone}.`);
      this.view.undone(edit);
    });
  }

  routeKey(event) {
    const { target, key } = event, dialog = document.querySelector('dialog');
    const typing = target.matches('select, textarea, input:not([type=range], [type=checkbox])'), activating = key === ' ' && target.matches('input[type=checkbox], dialog *');
    if (typing || activating || event.altKey || ((event.ctrlKey || event.metaKey) && key !== 'z')) return;
    if (pressKey(dialog ?? document, event) || (!dialog && this.view.press(event))) event.preventDefault();
  }
}

ask('state').then((state) => new Page(state).follow(), (error) => document.querySelector('main').append(error.message));
