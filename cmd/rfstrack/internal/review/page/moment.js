// One side of a question: an enlarged picture of its detection, and the moment around it, playing in a loop.

// The detection fills this share of the still and of the clip, and never more than the last.
const STILL_SHARE = 0.8, CLIP_SHARE = 0.45, MOST_SHARE = 0.97;
// A point counts as a box of this share of the scene. The clip of a box shows at least this share of the scene's height.
const POINT_SHARE = 0.05, CLIP_SCENE_SHARE = 0.45;
// The clip rests for so many milliseconds on the question's frame, and at its ends.
const REST = 450;
const ASKED_COLOUR = '#ffd60a';

// Crop is a player that keeps one object in its middle. Without a picture only its place tells who an object is, so a clip then shows the whole scene.
class Crop extends Player {
  constructor(kind, side) {
    super({ truth: [] }, () => {});
    this.isClip = kind === 'clip';
    this.canvas.removeAttribute('id');
    this.element.className = `crop ${kind} ${side}`;
  }

  // aim takes the detection, and the track to follow if there is one.
  aim(replay, asked, track) {
    Object.assign(this, { replay, asked, track });
  }

  // followed returns the track's box that is nearest to the frame, on the way from the detection.
  followed() {
    const { track, asked } = this, step = Math.sign(asked[FRAME] - this.frame);
    for (let frame = this.frame; track && frame !== asked[FRAME]; frame += step) {
      if (boxAt(track, frame)) return boxAt(track, frame);
    }
    return (track && boxAt(track, asked[FRAME])) ?? asked;
  }

  // unitFor returns the pixels in one unit of a box, given the view's size in pixels and the scene's in units.
  unitFor(size, sides) {
    const scales = (lengths) => lengths.map((length, axis) => size[axis] / Math.max(length, 1));
    if (this.isClip && !this.image) return Math.min(...scales(sides));
    const isPoint = this.replay.shape === POINT, side = POINT_SHARE * Math.max(...sides);
    const filling = Math.min(...scales(isPoint ? [side, side] : this.rectangle(this.asked, 1).slice(2)));
    if (!this.image) return CLIP_SHARE * filling;
    const wanted = this.isClip ? Math.min(CLIP_SHARE * filling, isPoint ? Infinity : scales(sides)[1] / CLIP_SCENE_SHARE) : STILL_SHARE * filling;
    // The picture covers the view, unless the detection would then be cut off.
    return Math.max(wanted, Math.min(Math.max(...scales(sides)), MOST_SHARE * filling));
  }

  backdrop() {
    const { replay, image } = this, { clientWidth: width, clientHeight: height } = this.element, scene = sceneOf(replay, image);
    const context = surface(this.canvas, width, height), sides = [scene.width, scene.height].map((length) => length / replay.step);
    this.shift = scene.shift;
    const unit = this.unitFor([width, height], sides), [x, y] = this.centre(this.followed(), unit), [fullWidth, fullHeight] = sides.map((length) => length * unit);
    const start = (middle, length, full) => (full < length ? (full - length) / 2 : clamp(middle - length / 2, 0, full - length));
    this.view = { left: start(x, width, fullWidth), top: start(y, height, fullHeight), width, height, unit };
    context.translate(-this.view.left, -this.view.top);
    context.fillStyle = WASH;
    context.fillRect(0, 0, fullWidth, fullHeight);
    context.imageSmoothingQuality = 'high';
    if (image) context.drawImage(image, 0, 0, fullWidth, fullHeight);
    context.font = `600 10px ${FONT}`;
    context.textBaseline = 'middle';
    return context;
  }

  // draw shows no ids, nor the tracks' colours, as they would give the tracker's own answer away.
  draw(frame) {
    if (!this.asked || !this.element.clientWidth) return;
    this.frame = frame;
    const context = this.backdrop(), own = this.track && boxAt(this.track, frame), atAsked = frame === this.asked[FRAME];
    for (const track of this.image ? [] : this.replay.results) {
      const box = boxAt(track, frame);
      if (box && this.inView(box)) this.drawTrack(context, { ...track, colour: track === this.track ? INK : '#8a94a1' }, box);
    }
    const mark = { radius: 2 * TRUTH_RADIUS, margin: 2 };
    if (atAsked || !this.image) {
      this.outline(context, this.asked, INK, 4.5, mark);
      this.outline(context, this.asked, ASKED_COLOUR, 2.5, mark);
    }
    if (own && !atAsked) this.outline(context, own, ASKED_COLOUR, 1.5, { ...mark, dash: [5, 4] });
    this.tag(context, `frame ${frame}`, this.view.left, this.view.top, INK);
  }
}

class Moment extends Playback {
  constructor(name, choices) {
    super(null);
    Object.assign(this, { choices, still: new Crop('still', name), clip: new Crop('clip', name) });
  }

  // useMedia keeps the video open from one question to the next.
  async useMedia(replay) {
    if (this.backdrop?.replay.sequence === replay.sequence) return this.opened;
    this.backdrop?.close();
    this.opened = new Promise((resolve) => {
      this.backdrop = new Backdrop(replay, this.choices, resolve);
      if (!this.choices.has(replay.sequence)) resolve();
    });
    return this.opened;
  }

  // load stops the clip, and resolves to a function that shows the new moment. So both sides change at once.
  async load(moment) {
    this.stop();
    const replay = await unpackShown(moment), [asked] = detectionsAt(replay, moment.frame), track = replay.results.find(({ id }) => id === String(moment.id));
    await this.useMedia(replay);
    const image = (await this.backdrop.load(moment.frame)) ?? null, copy = image && (await createImageBitmap(image));
    return () => {
      Object.assign(this, { replay, moment, shown: ++this.asked, frame: moment.frame });
      this.still.aim(replay, asked, null);
      this.clip.aim(replay, asked, track);
      this.still.setImage(image);
      this.still.draw(moment.frame);
      this.paint(moment.frame, copy);
    };
  }

  paint(frame, image) {
    this.clip.setImage(image);
    this.clip.draw(frame);
    this.clip.element.style.setProperty('--played', (frame - this.moment.from) / Math.max(this.moment.to - this.moment.from, 1));
  }

  async play() {
    const loop = (this.loop = Symbol('loop')), { from, frame, to } = this.moment;
    for (let turn = 0; this.loop === loop; turn++) {
      await new Promise((resolve) => setTimeout(resolve, REST));
      if (this.loop === loop) await this.advance(loop, ...(turn % 2 ? [from, frame] : [frame, to]));
    }
  }

  stop() {
    this.loop = null;
    this.backdrop?.source?.pause?.();
  }

  close() {
    this.stop();
    this.backdrop?.close();
    this.backdrop = null;
  }
}
