// Draws one frame's true, tracked and detected boxes, over its picture if the user has picked any.

const TRAIL_FRAMES = 20, MAX_STAGE_HEIGHT = 480, TAG_HEIGHT = 13, SHAPE_TOLERANCE = 0.004;
// Zoomed in, the chosen object fills up to this share of the height.
const ZOOMED_SHARE = 0.35, MAX_ZOOM = 8;

// Points are rings with these radii in pixels, and have their ids while there are few in view.
const TRACK_RADIUS = 4, TRUTH_RADIUS = 7, DETECTION_RADIUS = 1.5, MAX_LABELLED_POINTS = 60;
// A click this many pixels from a track's box means that track.
const STAGE_SNAP = 6;

// sceneOf returns the size of the scene, and what to add to a box's left and top. A picture of the sequence's shape may be a scaled copy.
// One of another shape shows that the size was inferred wrongly, unless sizeKnown says whether it was. A scene with an origin only spans its boxes, and gives way to any picture.
function sceneOf(replay, image) {
  const { width, height } = image ?? replay, origin = image && replay.origin;
  if (origin) return { width, height, shift: origin.map((value) => value / replay.step) };
  const known = replay.sizeKnown ?? Math.abs((width * replay.height) / (height * replay.width) - 1) <= SHAPE_TOLERANCE;
  const scene = known || !image ? replay : image;
  return { width: scene.width, height: scene.height, shift: [0, 0] };
}

class Player {
  constructor(replay, jump) {
    Object.assign(this, { replay, showTruth: true, showTracks: true, showUnexplained: true, showDetections: !replay.truth.length, zoom: false });
    // focus lists the chosen tracks or true objects, and doubt is the reason for that, if any.
    Object.assign(this, { image: null, focus: [], doubt: null, shown: [], overlays: [] });
    this.canvas = html('canvas', { id: 'stage', role: 'img', 'aria-label': 'The boxes of the present frame', onclick: (event) => jump(this.hit(event)) });
    this.element = html('div', { class: 'stage' }, this.canvas);
    this.close = watchWidth(this.element, () => this.draw(this.frame));
  }

  setImage(image) {
    this.image?.close();
    this.image = image;
  }

  legend() {
    const { truth, detections, onlyUnexplained, hasPredicted } = this.replay;
    const points = this.replay.shape === POINT, entry = (style, name) => legendEntry(points ? `${style};width:10px;height:10px;border-radius:50%` : style, name);
    return [
      entry(`border:2px solid ${trackColour(0)}`, 'track'), hasPredicted && entry(`border:2px dotted ${trackColour(0)}`, 'predicted'),
      truth.length > 0 && [entry(`border:1px dashed ${MUTED}`, points ? 'true point' : 'true box'), html('span', {}, html('b', { class: 'loss' }, '×'), 'false positive')],
      detections && entry(`border:2px solid ${UNEXPLAINED_COLOUR};background:${UNEXPLAINED_COLOUR}44`, truth.length ? 'unexplained' : 'unexplained: confident, and in no track'),
      detections && !onlyUnexplained && entry('border:1px solid #8a94a1', 'other detection'),
    ];
  }

  // draw paints a frame, and returns how many boxes of each kind it has.
  draw(frame) {
    this.frame = frame;
    const { truth, results } = this.replay, context = this.backdrop();
    const present = (tracks) => tracks.map((track) => [track, boxAt(track, frame)]).filter(([, box]) => box);
    const objects = present(truth), tracks = present(results), judged = truth.length > 0;
    const detections = detectionsAt(this.replay, frame), unexplained = detections.filter((box) => box[MARK] === UNEXPLAINED);
    const inView = (boxes) => boxes.filter(([, box]) => this.inView(box));
    const shown = this.showTracks ? inView(tracks) : [], chosen = inView(present(this.focus.filter((track) => track.colour)));
    const marked = inView(objects).filter(([object, box]) => this.focus.includes(object) || (box[MARK] & 1 && !this.doubt));
    this.shown = shown;
    context.globalAlpha = this.doubt ? 0.35 : 1;
    if (this.showTruth) for (const [, box] of objects) this.drawTruth(context, box);
    if (this.showDetections) for (const box of detections) if (box[MARK] !== UNEXPLAINED) this.drawDetection(context, box);
    for (const [track, box] of shown) this.drawTrack(context, track, box);
    if (this.showUnexplained) for (const box of unexplained) this.drawUnexplained(context, box);
    for (const [, box] of marked) this.drawRing(context, box);
    for (const [track, box] of this.labelled(shown)) if (!this.focus.includes(track)) this.drawId(context, track, box, judged && !(box[MARK] & MATCHED));
    context.globalAlpha = 1;
    for (const overlay of this.overlays) overlay(context);
    for (const [track, box] of chosen) this.drawChosen(context, track, box);
    for (const [object, box] of marked) this.drawCallout(context, object, box);
    if (this.doubt) this.tag(context, `Frame ${this.doubt.frame}: ${describeDoubt(this.doubt)}`, 0, 0, INK);
    return {
      tracks: tracks.length, unexplained: unexplained.length,
      matched: tracks.filter(([, box]) => box[MARK] & MATCHED).length,
      missed: objects.filter(([, box]) => !box[MARK]).length,
    };
  }

  backdrop() {
    const { replay, image } = this, width = this.element.clientWidth, scene = sceneOf(replay, image);
    const height = Math.min((width * scene.height) / scene.width, MAX_STAGE_HEIGHT);
    const context = surface(this.canvas, width, height), fit = Math.min(width / scene.width, height / scene.height);
    this.shift = scene.shift;
    const view = (this.view = this.viewOf(scene.width * fit, height, replay.step * fit));
    this.margin = (width - view.width) / 2;
    context.translate(this.margin - view.left, -view.top);
    context.beginPath();
    context.rect(view.left, view.top, view.width, view.height);
    context.clip();
    context.fillStyle = WASH;
    context.fill();
    if (image) context.drawImage(image, 0, 0, view.width * view.zoom, view.height * view.zoom);
    context.font = `600 10px ${FONT}`;
    context.textBaseline = 'middle';
    return context;
  }

  // viewOf returns the part of the picture that is shown, and the pixels in one unit of a box.
  viewOf(width, height, unit) {
    const boxes = this.zoom ? this.focus.map((track) => boxAt(track, this.frame)).filter(Boolean) : [];
    if (!boxes.length) return { left: 0, top: 0, width, height, unit, zoom: 1 };
    const rectangles = boxes.map((box) => this.rectangle(box, unit));
    const [across, down] = [0, 1].map((axis) => [Math.min(...rectangles.map((one) => one[axis])), Math.max(...rectangles.map((one) => one[axis] + one[axis + 2]))]);
    const zoom = clamp((ZOOMED_SHARE * height) / Math.max(across[1] - across[0], down[1] - down[0]), 1, MAX_ZOOM);
    const start = ([low, high], length) => clamp(((low + high) / 2) * zoom - length / 2, 0, length * (zoom - 1));
    return { left: start(across, width), top: start(down, height), width, height, unit: unit * zoom, zoom };
  }

  centre(box, unit = this.view.unit) {
    return [(this.shift[0] + box[LEFT] + box[WIDTH] / 2) * unit, (this.shift[1] + box[TOP] + box[HEIGHT] / 2) * unit];
  }

  // rectangle returns the left, top, width and height of the pixels that a box covers.
  rectangle(box, unit = this.view.unit) {
    const [x, y] = this.centre(box, unit), sin = Math.abs(Math.sin(box[ANGLE] / 1000)), cos = Math.abs(Math.cos(box[ANGLE] / 1000));
    const mark = this.replay.shape === POINT ? 2 * TRACK_RADIUS : 0;
    const width = (box[WIDTH] * cos + box[HEIGHT] * sin) * unit + mark, height = (box[WIDTH] * sin + box[HEIGHT] * cos) * unit + mark;
    return [x - width / 2, y - height / 2, width, height];
  }

  // hit returns the place of the track at a click, or of several the one whose centre is nearest.
  hit({ offsetX, offsetY }) {
    let best = { distance: Infinity };
    for (const [track, box] of this.shown) {
      const [x, y] = this.centre(box), [, , width, height] = this.rectangle(box);
      const dx = Math.abs(offsetX - this.margin + this.view.left - x), dy = Math.abs(offsetY + this.view.top - y), distance = Math.hypot(dx, dy);
      if (dx < width / 2 + STAGE_SNAP && dy < height / 2 + STAGE_SNAP && distance < best.distance) best = { distance, focus: [track] };
    }
    return best;
  }

  inView(box) {
    const [left, top, width, height] = this.rectangle(box), { view } = this;
    return left + width > view.left && left < view.left + view.width && top + height > view.top && top < view.top + view.height;
  }

  // outline draws a box as it is turned, or a ring with a radius around a point, and either with a margin.
  outline(context, box, colour, thickness, { dash = [], fill, radius = TRACK_RADIUS, margin = 0 } = {}) {
    const width = box[WIDTH] * this.view.unit + 2 * margin, height = box[HEIGHT] * this.view.unit + 2 * margin;
    Object.assign(context, { strokeStyle: colour, lineWidth: thickness }, fill && { fillStyle: fill });
    context.save();
    context.translate(...this.centre(box));
    context.rotate(box[ANGLE] / 1000);
    context.setLineDash(dash);
    context.beginPath();
    if (this.replay.shape === POINT) context.arc(0, 0, radius + margin, 0, 2 * Math.PI);
    else context.rect(-width / 2, -height / 2, width, height);
    if (fill) context.fill();
    context.stroke();
    context.restore();
  }

  drawTruth(context, box) {
    const missed = !box[MARK], fill = missed ? '#d62f2f14' : this.image ? '#ffffff22' : '#1b243010';
    this.outline(context, box, missed ? MISS : this.image ? '#fff' : '#8a94a1', 1, { dash: [4, 3], fill, radius: TRUTH_RADIUS });
  }

  drawDetection(context, box) {
    this.outline(context, box, this.image ? '#ffffffcc' : '#8a94a1', 1, { dash: box[MARK] === WEAK ? [1, 2] : [], radius: DETECTION_RADIUS });
  }

  drawUnexplained(context, box) {
    const [left, top, width, height] = this.rectangle(box);
    this.outline(context, box, UNEXPLAINED_COLOUR, 2, { fill: `${UNEXPLAINED_COLOUR}44` });
    if (Math.sqrt(width * height) >= 2 * TAG_HEIGHT && this.inView(box)) this.tag(context, `? ${(box[SCORE] / 100).toFixed(2)}`, left - 1, top + height, UNEXPLAINED_COLOUR);
  }

  drawChosen(context, track, box) {
    const [left, top] = this.rectangle(box);
    this.drawRing(context, box);
    this.drawTrack(context, track, box);
    this.tag(context, trackName(track), left - 5, top - 5 - TAG_HEIGHT, track.colour);
  }

  // drawTrack lets the trail leave an upright box at its feet.
  drawTrack(context, track, box) {
    this.outline(context, box, track.colour, 2, { dash: box[MARK] & PREDICTED ? [2, 2] : [] });
    context.beginPath();
    for (let back = 0, past = box; past && back < TRAIL_FRAMES; past = boxAt(track, box[FRAME] - ++back)) {
      const [x, y] = this.centre(past);
      context.lineTo(x, this.replay.shape === UPRIGHT ? y + (past[HEIGHT] / 2) * this.view.unit : y);
    }
    context.lineWidth = 1.2;
    context.stroke();
  }

  // labelled leaves out the tracks that labels would hide.
  labelled(shown) {
    if (this.replay.shape === POINT) return shown.length <= MAX_LABELLED_POINTS ? shown : [];
    return shown.filter(([, box]) => Math.max(...this.rectangle(box).slice(2)) >= TAG_HEIGHT);
  }

  drawId(context, track, box, unmatched) {
    const [left, top] = this.rectangle(box);
    this.tag(context, words(track.id, track.name, unmatched && '×'), left - 1, top - TAG_HEIGHT, unmatched ? MISS : track.colour);
  }

  drawRing(context, box) {
    this.outline(context, box, '#fff', 3.5, { margin: 4 });
    this.outline(context, box, INK, 1.5, { margin: 4 });
  }

  drawCallout(context, object, box) {
    const [left, top, , height] = this.rectangle(box), change = object.switches.find(({ frame }) => frame === box[FRAME]);
    this.tag(context, `object ${object.id}${change ? `: ${change.from.id} → ${change.to.id}` : ''}`, left - 5, top + height + 5, INK);
  }

  tag(context, text, left, top, colour) {
    const width = context.measureText(text).width + 6;
    const { view } = this, x = clamp(left, view.left, view.left + view.width - width), y = clamp(top, view.top, view.top + view.height - TAG_HEIGHT);
    context.fillStyle = colour;
    context.fillRect(x, y, width, TAG_HEIGHT);
    context.fillStyle = '#fff';
    context.fillText(text, x + 3, y + 7);
  }
}
