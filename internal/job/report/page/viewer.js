// Joins the player, its controls, the list of switches and the timeline of one sequence.

const SPEEDS = [0.25, 0.5, 1, 2, 4], DEFAULT_FRAME_RATE = 30, LISTED_SWITCHES = 2000;

class Viewer {
  // folders remembers the picked files by sequence, for when the user comes back or changes the run.
  constructor(replay, folders, frame) {
    Object.assign(this, { replay, folders, speed: 1, playing: false, shown: 0, asked: 0 });
    this.player = new Player(replay);
    this.timeline = replay.truth.length ? new Timeline(replay, (place) => this.jump(place, true)) : null;
    this.tally = html('span', { class: 'tally' });
    this.element = html('div', { class: 'viewer', 'data-sequence': replay.sequence },
      html('div', { class: this.timeline ? 'screen' : null }, html('div', {}, this.player.element, this.transport()), this.switchList()),
      this.options(), this.timeline && [this.legend(), this.timeline.element]);
    this.frame = this.player.frame = clamp(frame ?? replay.first, replay.first, replay.last);
    this.useImages(folders.get(replay.sequence));
  }

  transport() {
    const { first, last } = this.replay;
    this.button = html('button', { id: 'play', class: 'primary', onclick: () => this.play(!this.playing) }, 'Play');
    this.slider = html('input', { id: 'scrub', type: 'range', min: first, max: last, 'aria-label': 'Frame', oninput: () => this.seek(Number(this.slider.value)) });
    this.counter = html('output', { id: 'frame' });
    return html('div', { class: 'bar transport' }, this.button, this.slider, html('span', { class: 'counter' }, this.counter, ` / ${last}`));
  }

  options() {
    const toggle = (field) => (on) => {
      this.player[field] = on;
      this.show(this.frame);
    };
    const pick = (event) => {
      this.folders.set(this.replay.sequence, [...event.target.files]);
      this.useImages(event.target.files);
    };
    const picker = html('input', { id: 'images', type: 'file', webkitdirectory: true, hidden: true, onchange: pick });
    this.imageNote = html('span', { class: 'hint', id: 'image-note' });
    return html('div', { class: 'bar' },
      dropdown('Speed', SPEEDS.map((speed) => `${speed}×`), SPEEDS.indexOf(1), (i) => { this.speed = SPEEDS[i]; }),
      this.timeline && checkbox('True boxes', true, toggle('showTruth')), checkbox('Tracks', true, toggle('showTracks')),
      this.timeline && checkbox('Zoom to the chosen object', false, toggle('zoom')),
      html('button', { onclick: () => picker.click() }, 'Pick image folder…'), picker, this.imageNote, this.tally);
  }

  legend() {
    return html('p', { class: 'legend' },
      legendEntry(`background:linear-gradient(90deg,${trackColour(0)} 50%,${trackColour(1)} 50%)`, 'followed, in the track’s colour'),
      legendEntry(`background:${MISS};height:2px`, 'missed'),
      html('span', {}, html('b', { style: `color:${INK}` }, '◆'), 'identity switch'),
      legendEntry('border:1px dashed #5d6877', 'true box'),
      html('span', {}, html('b', { class: 'loss' }, '×'), 'false positive'));
  }

  switchList() {
    if (!this.timeline) return null;
    const { switches } = this.replay;
    const chip = (track) => html('span', { class: 'chip', style: `background:${track.colour}` }, track.id);
    const entries = switches.slice(0, LISTED_SWITCHES).map((change) => {
      change.entry = html('button', { class: 'switch', onclick: () => this.jump(change) },
        html('span', { class: 'when' }, String(change.frame)), `object ${change.object.id}`,
        html('span', { class: 'who' }, chip(change.from), '→', chip(change.to)));
      return change.entry;
    });
    this.list = html('div', { class: 'entries' }, entries,
      switches.length > LISTED_SWITCHES && hint('The rest are on the timeline, and the key N goes on to them.'));
    return html('aside', {}, html('div', {}, html('h3', {}, plural(switches.length, 'identity switch', 'identity switches')), this.list));
  }

  useImages(files) {
    this.images = files && new Images(files, this.replay.sequence);
    const count = this.images?.files.length, frames = this.replay.last - this.replay.first + 1;
    // A validation half is numbered from 1, but lies in the middle of its video's folder.
    this.skip = 0;
    const skipBox = html('input', { type: 'number', min: 1, max: count, value: 1, oninput: () => {
      this.skip = Number(skipBox.value) - 1;
      this.show(this.frame);
    } });
    this.imageNote.replaceChildren(files ? plural(count, 'image') : '');
    if (count > frames) this.imageNote.append(html('label', { class: 'control' }, ` for ${plural(frames, 'frame')}; start at image`, skipBox));
    this.show(this.frame);
  }

  // show waits for the frame's image, so that boxes never run ahead of the picture.
  async show(frame) {
    this.frame = clamp(frame, this.replay.first, this.replay.last);
    const wanted = this.frame, ticket = ++this.asked;
    const image = await this.images?.load(wanted - this.replay.first + this.skip);
    if (ticket < this.shown) return image?.close();
    this.shown = ticket;
    this.player.setImage(image ?? null);
    const { tracks, matched, missed } = this.player.draw(wanted);
    this.tally.textContent = this.timeline ? `${matched} matched · ${missed} missed · ${tracks - matched} false` : plural(tracks, 'track');
    this.slider.value = this.frame;
    this.counter.textContent = wanted;
    this.timeline?.mark(wanted);
  }

  seek(frame) {
    this.play(false);
    this.show(frame);
  }

  // jump goes to a switch, or to any {frame, object}.
  jump(place, reveal = false) {
    this.place?.entry?.removeAttribute('aria-current');
    this.place = place;
    if (place.entry) {
      place.entry.setAttribute('aria-current', true);
      const top = place.entry.offsetTop, { scrollTop, clientHeight } = this.list;
      if (top < scrollTop || top + place.entry.offsetHeight > scrollTop + clientHeight) this.list.scrollTop = top - clientHeight / 2;
    }
    this.player.focus = place.object;
    this.timeline.highlight(place.object);
    this.seek(place.frame);
    if (reveal) this.player.element.scrollIntoView({ block: 'nearest' });
  }

  stepSwitch(direction) {
    const switches = direction > 0 ? this.replay.switches : [...this.replay.switches].reverse();
    const current = this.place?.frame === this.frame ? switches.indexOf(this.place) : -1;
    const next = current >= 0 ? switches[current + 1] : switches.find(({ frame }) => (frame - this.frame) * direction > 0);
    if (next) this.jump(next);
  }

  play(on) {
    if (on === this.playing) return;
    this.playing = on;
    this.button.textContent = on ? 'Pause' : 'Play';
    this.loop = Symbol('loop');
    if (on) this.advance(this.loop, this.frame === this.replay.last ? this.replay.first : this.frame);
  }

  // advance keeps to the video's rate, and drops frames if drawing cannot.
  async advance(loop, position) {
    const nextPaint = () => new Promise(requestAnimationFrame);
    for (let before = await nextPaint(); this.loop === loop;) {
      if (Math.floor(position) !== this.frame) await this.show(Math.floor(position));
      if (this.frame === this.replay.last) return this.play(false);
      const now = await nextPaint();
      position += (Math.min(now - before, 250) / 1000) * (this.replay.frameRate || DEFAULT_FRAME_RATE) * this.speed;
      before = now;
    }
  }

  // press acts on a key, and returns whether it was ours.
  press({ key, shiftKey }) {
    const stride = shiftKey ? 10 : 1;
    const action = {
      ' ': () => this.play(!this.playing),
      arrowleft: () => this.seek(this.frame - stride),
      arrowright: () => this.seek(this.frame + stride),
      home: () => this.seek(this.replay.first),
      end: () => this.seek(this.replay.last),
      n: () => this.stepSwitch(+1),
      p: () => this.stepSwitch(-1),
    }[key.toLowerCase()];
    action?.();
    return Boolean(action);
  }

  close() {
    this.play(false);
    this.player.close();
    this.timeline?.close();
  }
}
