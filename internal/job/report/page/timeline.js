// One row for each true object, coloured by the track that followed it.

const GUTTER = 44, AXIS_HEIGHT = 20;
// Rows shrink towards the minimum to fit the height; past that the timeline scrolls.
const TIMELINE_HEIGHT = 520, MIN_ROW = 6, MAX_ROW = 16;
// A click this many pixels from a switch means the switch.
const SNAP = 7;

class Timeline {
  // jump is called with a frame, and the object and the switch that were clicked.
  constructor(replay, jump) {
    this.replay = replay;
    this.rowHeight = clamp(Math.floor(TIMELINE_HEIGHT / replay.truth.length), MIN_ROW, MAX_ROW);
    this.axis = html('canvas');
    this.canvas = html('canvas', {
      id: 'timeline', role: 'img', 'aria-label': 'Timeline of the true objects',
      onclick: (event) => jump(this.hit(event)), onmousemove: (event) => this.describe(this.hit(event)),
    });
    this.cursor = html('div', { class: 'cursor' });
    this.band = html('div', { class: 'band', hidden: true });
    // The canvas is only as tall as the window onto it, because browsers limit a canvas's size.
    const fullHeight = replay.truth.length * this.rowHeight;
    this.height = Math.min(fullHeight, TIMELINE_HEIGHT);
    this.window = html('div', { class: 'rows', style: `height:${this.height}px`, onscroll: () => this.draw() },
      html('div', { style: `height:${fullHeight}px` }, this.canvas, this.band));
    this.element = html('div', { class: 'timeline' }, this.axis, this.window, this.cursor);
    this.close = watchWidth(this.element, () => this.draw());
  }

  x(frame) {
    const { first, last } = this.replay;
    return GUTTER + ((frame - first) / (last - first + 1)) * (this.window.clientWidth - GUTTER - 4);
  }

  draw() {
    const context = surface(this.canvas, this.window.clientWidth, this.height), scroll = this.window.scrollTop;
    context.font = `10px ${FONT}`;
    context.textBaseline = 'middle';
    const from = Math.floor(scroll / this.rowHeight);
    const visible = this.replay.truth.slice(from, from + Math.ceil(this.height / this.rowHeight) + 1);
    for (const object of visible) this.drawRow(context, object, object.index * this.rowHeight - scroll);
    for (const object of visible) {
      for (const { frame } of object.switches) this.drawSwitch(context, this.x(frame), (object.index + 0.5) * this.rowHeight - scroll);
    }
    this.drawAxis();
    this.mark(this.frame);
  }

  drawRow(context, object, top) {
    const gap = this.rowHeight > 8 ? 1.5 : 0.5, height = this.rowHeight - 2 * gap, middle = top + this.rowHeight / 2;
    if (object.index % Math.ceil(12 / this.rowHeight) === 0) {
      context.fillStyle = MUTED;
      context.textAlign = 'right';
      context.fillText(object.id, GUTTER - 7, Math.max(middle, 5), GUTTER - 8);
    }
    context.textAlign = 'left';
    for (const { from, to, follower } of object.spans) {
      const left = this.x(from), width = Math.max(this.x(to + 1) - left, 0.75);
      context.fillStyle = follower?.colour ?? MISS;
      if (follower) context.fillRect(left, top + gap, width, height);
      else context.fillRect(left, middle - 0.6, width, 1.2);
      if (follower && height >= 10 && width > 14 + 6 * follower.id.length) {
        context.fillStyle = '#fff';
        context.fillText(follower.id, left + 7, middle + 0.5);
      }
    }
  }

  drawSwitch(context, x, y) {
    const radius = clamp(this.rowHeight / 2, 4, 5.5);
    context.beginPath();
    for (const [dx, dy] of [[0, -1], [1, 0], [0, 1], [-1, 0]]) context.lineTo(x + dx * radius, y + dy * radius);
    context.closePath();
    context.fillStyle = INK;
    context.strokeStyle = '#fff';
    context.fill();
    context.stroke();
  }

  drawAxis() {
    const { first, last } = this.replay, context = surface(this.axis, this.element.clientWidth, AXIS_HEIGHT);
    context.font = `11px ${FONT}`;
    context.fillStyle = MUTED;
    context.fillText('frame', 4, 12);
    context.textAlign = 'center';
    for (const { at, label } of roundScale([first, last], 12, this.element.clientWidth / 100).ticks.filter((tick) => tick.at > first && tick.at <= last)) {
      context.fillText(label, Math.min(this.x(at + 0.5), this.element.clientWidth - 3.5 * label.length), 12);
      context.fillRect(this.x(at + 0.5) - 0.5, 15, 1, 5);
    }
  }

  hit(event) {
    const { first, last, truth } = this.replay, { offsetX, offsetY } = event;
    const object = truth[Math.floor((offsetY + this.window.scrollTop) / this.rowHeight)];
    const distance = (change) => Math.abs(this.x(change.frame) - offsetX);
    const [change] = (object?.switches ?? []).filter((near) => distance(near) <= SNAP).sort((a, b) => distance(a) - distance(b));
    const frame = first + Math.floor((offsetX - GUTTER) / (this.x(first + 1) - GUTTER));
    return change ?? { frame: clamp(frame, first, last), object };
  }

  describe({ frame, object, from, to }) {
    const box = object && boxAt(object, frame), follower = box && this.replay.results[followerOf(box[MARK])];
    const state = to ? `switch from track ${from.id} to ${to.id}` : follower ? `track ${follower.id}` : 'missed';
    this.canvas.title = box ? `Frame ${frame}, object ${object.id}: ${state}` : `Frame ${frame}`;
  }

  mark(frame) {
    this.frame = frame;
    this.cursor.style.left = `${this.x(frame + 0.5)}px`;
  }

  highlight(object) {
    this.band.hidden = !object;
    if (!object) return;
    const top = object.index * this.rowHeight, { scrollTop } = this.window;
    Object.assign(this.band.style, { top: `${top}px`, height: `${this.rowHeight}px` });
    if (top < scrollTop || top + this.rowHeight > scrollTop + this.height) this.window.scrollTop = top - this.height / 2;
  }
}
