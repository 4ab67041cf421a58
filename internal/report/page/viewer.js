// Joins the player, its controls, the lists, the timeline and the paths of one sequence.

const SPEEDS = [0.25, 0.5, 1, 2, 4], TIMELINE_FRAMES = [Infinity, 100000, 10000, 1000, 200];
// A doubt is played from this many seconds before it to as many after.
const DOUBT_SECONDS = 1;
const reachOf = (replay) => Math.ceil(DOUBT_SECONDS * frameRateOf(replay));

// Playback goes through the frames of a replay. A subclass has a backdrop, and paint(frame, image).
class Playback {
  constructor(replay) {
    Object.assign(this, { replay, speed: 1, shown: 0, asked: 0 });
  }

  // show waits for the frame's picture, so that boxes never run ahead of it.
  async show(frame) {
    this.frame = clamp(frame, this.replay.first, this.replay.last);
    const wanted = this.frame, ticket = ++this.asked;
    const image = await this.backdrop.load(wanted);
    if (image === undefined || ticket < this.shown) return image?.close();
    this.shown = ticket;
    this.paint(wanted, image);
  }

  // advance lets a video set the pace while it can. Otherwise it keeps to the frame rate, and drops frames if drawing cannot.
  // It resolves at the frame until, or once this.loop is another.
  async advance(loop, start, until) {
    const nextPaint = () => new Promise(requestAnimationFrame);
    await this.show(start);
    if (this.loop !== loop) return;
    await this.backdrop.play(() => this.speed, (frame) => this.loop === loop && frame < until, (frame, image) => this.paint((this.frame = frame), image));
    for (let position = this.frame, before = await nextPaint(); this.loop === loop;) {
      if (Math.floor(position) !== this.frame) await this.show(Math.floor(position));
      if (this.frame >= until) return;
      const now = await nextPaint();
      position = Math.min(position + (Math.min(now - before, 250) / 1000) * frameRateOf(this.replay) * this.speed, until);
      before = now;
    }
  }
}

class Viewer extends Playback {
  constructor(replay, choices, frame) {
    super(replay);
    Object.assign(this, { judged: replay.truth.length > 0, playing: false });
    const reveal = (place) => this.jump(place, true);
    this.player = new Player(replay, (place) => this.jump(place));
    this.frame = this.player.frame = clamp(frame ?? replay.first, replay.first, replay.last);
    this.lists = new Lists(replay, (place) => this.jump(place));
    this.paths = new Paths(replay, reveal);
    this.backdrop = new Backdrop(replay, choices, async () => {
      this.play(false);
      await this.show(clamp(this.frame, this.backdrop.span.first, this.backdrop.span.last));
      this.paths.setImage(this.player.image);
    });
    this.tally = html('span', { class: 'tally' });
    this.overTime = html('div');
    this.element = html('div', { class: 'viewer', 'data-sequence': replay.sequence },
      html('div', { class: 'screen' }, html('div', {}, this.player.element, this.transport()), this.lists.element),
      html('div', { class: 'bar' }, html('p', { class: 'legend' }, this.player.legend()), this.tally),
      this.options(), html('div', { class: 'bar' }, this.backdrop.element, this.keyHelp()), this.overTime, replay.results.length > 0 && this.paths.element);
    this.useTimeline(this.judged ? ObjectTimeline : TrackTimeline);
    this.show(this.frame);
  }

  transport() {
    const { first, last } = this.replay;
    this.button = html('button', { id: 'play', class: 'primary', onclick: () => this.play(!this.playing) }, 'Play');
    this.slider = html('input', { id: 'scrub', type: 'range', min: first, max: last, 'aria-label': 'Frame', oninput: () => this.seek(Number(this.slider.value)) });
    this.counter = html('output', { id: 'frame' });
    return html('div', { class: 'bar transport' }, this.button, this.slider, html('span', { class: 'counter' }, this.counter, ` / ${last}`));
  }

  options() {
    const { player, replay } = this;
    const toggle = (label, field) => checkbox(label, player[field], (on) => {
      player[field] = on;
      player.draw(player.frame);
    });
    return html('div', { class: 'bar' },
      dropdown('Speed', SPEEDS.map((speed) => `${speed}×`), SPEEDS.indexOf(1), (i) => { this.speed = SPEEDS[i]; }),
      this.judged && toggle('True boxes', 'showTruth'), toggle('Tracks', 'showTracks'),
      replay.detections && [toggle('Unexplained detections', 'showUnexplained'), !replay.onlyUnexplained && toggle('Other detections', 'showDetections')],
      toggle('Zoom to the chosen object', 'zoom'));
  }

  keyHelp() {
    const key = (name) => html('kbd', {}, name);
    return html('p', { class: 'hint keys' }, key('Space'), ' plays, ', key('←'), ' ', key('→'), ' step (by 10 with ', key('Shift'), '), ',
      key('N'), ' and ', key('P'), ' go through the list.');
  }

  useTimeline(Kind) {
    const kinds = [ObjectTimeline, TrackTimeline], lengths = TIMELINE_FRAMES.filter((n) => n === Infinity || 1.5 * n < this.replay.last - this.replay.first);
    this.timeline?.close();
    const timeline = (this.timeline = new Kind(this.replay, (place) => this.jump(place, true)));
    Object.assign(timeline, { focus: this.player.focus, frame: this.frame });
    this.overTime.replaceChildren(
      html('div', { class: 'bar heading' }, html('h3', {}, 'Objects over time'),
        this.judged && dropdown('Timeline of', ['true objects', 'tracks'], kinds.indexOf(Kind), (i) => this.useTimeline(kinds[i])),
        lengths.length > 1 && dropdown('Show', lengths.map((n) => `${n === Infinity ? 'all' : thousands(n)} frames`), 0, (i) => timeline.zoom(lengths[i])),
        html('p', { class: 'legend' }, countsLegend(timeline.counts))),
      timeline.element, html('p', { class: 'legend' }, timeline.legend(), html('span', {}, 'Click anywhere to go there.')));
  }

  paint(frame, image) {
    this.player.setImage(image);
    const { tracks, matched, missed, unexplained } = this.player.draw(frame);
    const parts = this.judged ? [`${matched} matched`, `${missed} missed`, `${tracks - matched} false`] : [plural(tracks, 'track')];
    if (this.replay.detections) parts.push(`${unexplained} unexplained`);
    const part = this.replay.parts?.findLast(({ firstFrame }) => firstFrame <= frame);
    if (part) parts.unshift(`${part.name}, frame ${frame - part.firstFrame + 1}`);
    this.tally.textContent = parts.join(' · ');
    this.slider.value = this.frame;
    this.counter.textContent = frame;
    this.timeline.mark(frame);
  }

  seek(frame) {
    this.play(false);
    return this.show(frame);
  }

  // jump goes to a place: a frame, if it has one, and what to focus on there. A doubt is played, and so is a place with play.
  jump(place, reveal = false) {
    const focus = place.focus ?? [], reach = reachOf(this.replay);
    this.player.focus = focus;
    this.player.doubt = place.probability == null ? null : place;
    this.lists.select(place);
    this.timeline.highlight(focus);
    this.paths.highlight(focus);
    const played = this.player.doubt || place.play;
    this.seek(played ? place.frame - reach : place.frame ?? this.frame);
    if (played) this.play(true, Math.min(place.frame + reach, this.replay.last));
    if (reveal && place.frame != null) this.player.element.scrollIntoView({ block: 'nearest' });
  }

  play(on, until = this.replay.last) {
    if (on === this.playing) return;
    this.playing = on;
    this.button.textContent = on ? 'Pause' : 'Play';
    const loop = (this.loop = Symbol('loop'));
    if (on) {
      this.advance(loop, this.frame === this.replay.last ? this.replay.first : this.frame, until).then(() => this.loop === loop && this.play(false));
    } else {
      this.backdrop.source?.pause?.();
      this.show(this.frame); // a video stops a little after the frame that was drawn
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
      n: () => this.lists.step(+1, this.frame),
      p: () => this.lists.step(-1, this.frame),
      escape: () => this.jump({}),
    }[key.toLowerCase()];
    action?.();
    return Boolean(action);
  }

  close() {
    this.loop = null;
    for (const part of [this.player, this.timeline, this.paths, this.backdrop]) part.close();
  }
}
