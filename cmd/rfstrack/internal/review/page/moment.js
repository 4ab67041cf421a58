// One side of a question: an enlarged picture of its detection, and the moment around it, playing in a loop.

// The detection fills this share of the still and of the clip. A point is shown with this share of the scene around it.
const STILL_SHARE = 0.8, MOST_SHARE = 0.97, CLIP_SHARE = 0.45, BARE_CLIP_SHARE = 0.25, POINT_SHARE = 0.05;
// The clip shows at least this share of the scene's height, so that one sees where a small object is.
const CLIP_SCENE_SHARE = 0.45;
// The clip rests for so many milliseconds on the question's frame, and at its ends.
const REST = 450;
const ASKED_COLOUR = '#ffd60a';

// Crop is a player that keeps one object in its middle.
class Crop extends Player {
  constructor(name) {
    super({ truth: [] }, () => {});
    this.canvas.removeAttribute('id');
    this.element.className = `crop ${name}`;
  }

  // aim takes the detection, the track to follow if any, the share of the view that the detection is to fill, and the least share of the scene to show.
  aim(replay, asked, track, share, sceneShare) {
    Object.assign(this, { replay, asked, track, share, sceneShare });
  }

  // followed returns the track's box that is nearest to the frame, on the way from the detection.
  followed() {
    const { track, asked } = this, step = Math.sign(asked[FRAME] - this.frame);
    for (let frame = this.frame; track && frame !== asked[FRAME]; frame += step) {
      if (boxAt(track, frame)) return boxAt(track, frame);
    }
    return (track && boxAt(track, asked[FRAME])) ?? asked;
  }

  backdrop() {
    const { replay, image, asked } = this, { clientWidth: width, clientHeight: height } = this.element, scene = sceneOf(replay, image);
    const context = surface(this.canvas, width, height), side = (POINT_SHARE * Math.max(scene.width, scene.height)) / replay.step;
    this.shift = scene.shift;
    const [, , across, down] = replay.shape === POINT ? [0, 0, side, side] : this.rectangle(asked, 1);
    const sides = [scene.width, scene.height].map((length) => length / replay.step), filling = Math.min(width / Math.max(across, 1), height / Math.max(down, 1));
    const wanted = Math.min(this.share * filling, this.sceneShare ? height / (this.sceneShare * sides[1]) : Infinity);
    // The picture covers the view, unless the detection would then be cut off.
    const unit = Math.max(wanted, image ? Math.min(Math.max(width / sides[0], height / sides[1]), MOST_SHARE * filling) : 0);
    const [x, y] = this.centre(this.followed(), unit), [fullWidth, fullHeight] = sides.map((length) => length * unit);
    const start = (middle, length, full) => (!image ? middle - length / 2 : full < length ? (full - length) / 2 : clamp(middle - length / 2, 0, full - length));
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
    if (atAsked) this.outline(context, this.asked, INK, 4.5, mark);
    if (atAsked) this.outline(context, this.asked, ASKED_COLOUR, 2.5, mark);
    else if (own) this.outline(context, own, ASKED_COLOUR, 1.5, { ...mark, dash: [5, 4] });
    this.tag(context, `frame ${frame}`, this.view.left, this.view.top, INK);
  }
}

class Moment extends Playback {
  constructor(name, choices) {
    super(null);
    Object.assign(this, { choices, still: new Crop(`still ${name}`), clip: new Crop(`clip ${name}`) });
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
      this.still.aim(replay, asked, null, image ? STILL_SHARE : CLIP_SHARE);
      this.clip.aim(replay, asked, track, image ? CLIP_SHARE : BARE_CLIP_SHARE, replay.shape === POINT ? 0 : CLIP_SCENE_SHARE);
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
