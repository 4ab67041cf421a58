// Shows the regions in the player, and lets the user draw and change them.

// A pointer this many pixels from a point means that point, and so near the picture's edge means the edge.
const HANDLE_REACH = 9, EDGE_REACH = 5, ARROW_LENGTH = 24;
// Among more regions than this, only that of the chosen event has its totals, and arrows have no word until they are edited.
const FEW_REGIONS = 4;
const REGION_COLOURS = { line: '#b5179e', zone: '#00795c' };
const kindOf = ({ zone }) => (zone ? 'zone' : 'line');
const leastPoints = ({ zone }) => (zone ? 3 : 2);

class RegionEditor {
  // drawing outlasts the editor. It has the file that was counted, its regions as they are now, and whether they are saved.
  constructor(viewer, drawing) {
    const { player, replay } = viewer;
    Object.assign(this, { viewer, player, replay, drawing, draft: null, pointer: null, held: null, tallies: new Map() });
    this.bar = html('div', { class: 'bar' });
    this.status = html('span', { class: 'hint', id: 'region-status', role: 'status' });
    this.save = html('button', { id: 'save-regions', onclick: () => this.download() }, `Save ${REGIONS_FILE}`);
    this.rows = html('div', { class: 'regions' });
    this.list = html('details', { ontoggle: () => this.redraw() }, html('summary', {}, 'Edit the regions'),
      hint('Drag a point in the picture to move it. The dot on each track is the point that counts.'), this.rows);
    this.element = html('div', { id: 'regions' }, this.bar, this.list);
    player.overlays.push((context) => this.paint(context));
    fill(player.canvas, { onpointerdown: (event) => this.grab(event), onpointermove: (event) => this.move(event), onpointerleave: (event) => this.move(event, true) }, []);
    player.element.addEventListener('click', (event) => this.click(event), { capture: true });
    this.refresh();
  }

  get regions() { return regionsFor(this.replay, this.drawing.regions); }

  // toView returns the place of a point in the pixels that the player draws in.
  toView(point) {
    const { origin = [0, 0], step } = this.replay, { shift, view } = this.player;
    return point.map((value, axis) => (shift[axis] + (value - origin[axis]) / step) * view.unit);
  }

  pixelsAt({ offsetX, offsetY }) {
    const { margin, view } = this.player;
    return [offsetX - margin + view.left, offsetY + view.top];
  }

  // pointAt returns the picture's point under the pointer, in the unit of the tracks, with no more digits than a hand can give.
  pointAt(event) {
    const { origin = [0, 0], step } = this.replay, { shift, view } = this.player, digits = clamp(Math.ceil(Math.log10(view.unit / step / 2)), 0, 20);
    return this.pixelsAt(event).map((pixel, axis) => {
      const length = [view.width, view.height][axis] * view.zoom, within = pixel < EDGE_REACH ? 0 : pixel > length - EDGE_REACH ? length : pixel;
      return Number((origin[axis] + (within / view.unit - shift[axis]) * step).toFixed(digits));
    });
  }

  isNear(point, event) {
    const [x, y] = this.toView(point), [pointerX, pointerY] = this.pixelsAt(event);
    return Math.hypot(x - pointerX, y - pointerY) <= HANDLE_REACH * (event.pointerType === 'touch' ? 2 : 1);
  }

  handleAt(event) {
    const handles = this.list.open && !this.draft ? this.regions.flatMap((region) => region.points.map((_, index) => ({ region, index }))) : [];
    return handles.findLast(({ region, index }) => this.isNear(region.points[index], event));
  }

  grab(event) {
    this.held = this.handleAt(event);
    if (this.held) this.player.canvas.setPointerCapture(event.pointerId);
  }

  move(event, left = false) {
    const { held, draft } = this;
    this.player.canvas.style.cursor = draft ? 'crosshair' : this.handleAt(event) ? 'move' : '';
    if (held && event.buttons) {
      this.change(held.region, { points: held.region.points.map((point, i) => (i === held.index ? this.pointAt(event) : point)), counted: null });
    } else if (draft) {
      this.pointer = left ? null : this.pointAt(event);
      this.redraw();
    }
  }

  // click adds a point to the draft. A second click on its last point ends it, and so does one on a zone's first.
  click(event) {
    const { draft } = this;
    if (draft || this.held) event.stopPropagation();
    if (!draft) return;
    const { points, zone } = draft;
    if (points.length && [points.at(-1), ...(zone ? [points[0]] : [])].some((point) => this.isNear(point, event))) return this.finish();
    points.push(this.pointAt(event));
    this.refresh();
  }

  // press acts on a key, and returns whether it was ours.
  press({ key }) {
    const action = this.draft && { Enter: () => this.finish(), Escape: () => this.setDraft(null), Backspace: () => this.setDraft({ ...this.draft, points: this.draft.points.slice(0, -1) }) }[key];
    action?.();
    return Boolean(action);
  }

  begin(zone) {
    const taken = new Set(this.regions.map(({ name }) => name)), several = currentRun().total > 1;
    let number = 1;
    while (taken.has(`${kindOf({ zone })} ${number}`)) number++;
    this.setDraft({ name: `${kindOf({ zone })} ${number}`, zone, scope: several ? ownScope(this.replay) : null, points: [] });
    this.player.element.scrollIntoView({ block: 'nearest' });
  }

  setDraft(draft) {
    Object.assign(this, { draft, pointer: null, held: null });
    this.refresh();
  }

  finish() {
    if (this.draft.points.length < leastPoints(this.draft)) return;
    this.drawing.regions.push(this.draft);
    this.drawing.saved = false;
    this.list.open = true;
    this.setDraft(null);
    const field = this.rows.lastChild.querySelector('input');
    field.focus({ preventScroll: true });
    field.select();
    this.rows.scrollTop = this.rows.scrollHeight;
  }

  change(region, changes) {
    Object.assign(region, changes);
    this.drawing.saved = false;
    this.showStatus();
    this.redraw();
  }

  remove(region) {
    Object.assign(this.drawing, { regions: this.drawing.regions.filter((other) => other !== region), saved: false });
    this.refresh();
  }

  download() {
    const text = regionsText(this.drawing.file, this.drawing.regions);
    html('a', { href: `data:application/yaml;charset=utf-8,${encodeURIComponent(text)}`, download: REGIONS_FILE }).click();
    this.drawing.saved = true;
    this.showStatus();
  }

  refresh() {
    const { draft, regions } = this, button = (id, label, onclick, disabled) => html('button', { id, onclick, disabled }, label);
    this.bar.replaceChildren(...(draft ? [
      button('finish-region', `Finish the ${kindOf(draft)}`, () => this.finish(), draft.points.length < leastPoints(draft)), button(null, 'Cancel', () => this.setDraft(null)),
      hint(`Click each ${draft.zone ? 'corner' : 'end, and any bend between them,'} in the picture, and the last one twice.`),
    ] : [button('draw-line', 'Draw a line', () => this.begin(false)), button('draw-zone', 'Draw a zone', () => this.begin(true)), this.save, this.status]));
    this.list.hidden = !regions.length;
    this.rows.replaceChildren(...regions.map((region) => this.row(region)));
    this.showStatus();
    this.redraw();
  }

  row(region) {
    const scopes = scopesOf(this.replay), labels = scopes.map((scope, i) => ['all sequences', `only ${this.replay.sequence}`][i] ?? scope);
    return html('div', { class: 'bar' },
      html('label', { class: 'control' }, html('b', { style: `color:${REGION_COLOURS[kindOf(region)]}` }, kindOf(region)),
        html('input', { type: 'text', value: region.name, maxlength: 100, oninput: (event) => this.change(region, { name: event.target.value }) })),
      dropdown('in', labels, scopes.indexOf(region.scope), (i) => this.change(region, { scope: scopes[i] })),
      html('button', { onclick: () => this.remove(region) }, 'Delete'),
      !region.zone && html('button', { onclick: () => this.change(region, { points: [...region.points].reverse(), counted: null }) }, 'Reverse'));
  }

  showStatus() {
    const { regions, saved } = this.drawing, fault = firstFault(regions, report.replays);
    this.save.hidden = !regions.length;
    this.save.disabled = Boolean(fault);
    this.status.replaceChildren();
    fill(this.status, {}, [
      fault ? html('b', { class: 'loss' }, fault) : !regions.length ? 'They are for counting crossings and visits.'
        : saved ? ['To count, run ', html('code', {}, `rfstrack count RESULTS --regions ${REGIONS_FILE} --out RESULTS`), ', and then ', html('code', {}, 'rfstrack report'), '.']
          : saved === false && 'The changes are not saved, and not counted.',
    ]);
  }

  redraw() {
    this.player.canvas.style.touchAction = this.list.open && !this.list.hidden ? 'none' : ''; // or a finger that drags a point would scroll
    if (this.player.view) this.player.draw(this.player.frame);
  }

  paint(context) {
    const { draft, regions, player, pointer } = this, editing = draft || this.list.open && regions.length > 0, event = this.viewer.lists.current;
    const chosen = regions.filter(({ counted }) => counted && counted === event?.region);
    for (const region of regions) this.paintRegion(context, region, editing && !draft, chosen.includes(region));
    if (draft) this.paintRegion(context, { ...draft, points: pointer ? [...draft.points, pointer] : draft.points }, true);
    if (editing) this.paintAnchors(context);
    for (const region of [...regions, ...chosen]) {
      const [x, y] = this.toView(region.points.reduce((a, b) => (b[1] < a[1] ? b : a)));
      const totals = (regions.length <= FEW_REGIONS || chosen.includes(region)) && this.tallyOf(region)?.describe(player.frame);
      const arrowAbove = !region.zone && region.points.at(-1)[0] > region.points[0][0];
      player.tag(context, shorten(region.name, 30) + (totals ? `: ${totals}` : ''), x + 6, arrowAbove ? y + 5 : y - TAG_HEIGHT - 4, REGION_COLOURS[kindOf(region)]);
    }
    if (event?.region) player.tag(context, describeEvent(event), 0, Infinity, INK);
  }

  // tallyOf returns nothing for a region that is not as it was counted in this sequence.
  tallyOf({ counted: name, zone }) {
    const { events, regions } = this.replay;
    if (!this.tallies.has(name) && events && regions.some((region) => region.name === name)) this.tallies.set(name, new Tally({ name, zone }, events));
    return this.tallies.get(name);
  }

  paintRegion(context, region, handles, bold) {
    const points = region.points.map((point) => this.toView(point)), colour = REGION_COLOURS[kindOf(region)], path = new Path2D();
    for (const point of points) path.lineTo(...point);
    if (region.zone) {
      path.closePath();
      context.fillStyle = `${colour}22`;
      context.fill(path);
    }
    const label = !region.zone && this.addArrow(path, points);
    context.save();
    for (const [strokeStyle, lineWidth] of [['#fff', bold ? 6 : 4], [colour, bold ? 4 : 2]]) Object.assign(context, { strokeStyle, lineWidth, lineJoin: 'round' }).stroke(path);
    Object.assign(context, { fillStyle: colour, strokeStyle: '#fff', lineWidth: 3, textAlign: label?.align ?? 'left' });
    if (label && (handles || this.regions.length <= FEW_REGIONS)) for (const draw of ['strokeText', 'fillText']) context[draw]('forward', ...label.at);
    Object.assign(context, { fillStyle: '#fff', strokeStyle: colour, lineWidth: 1.5 });
    for (const [x, y] of handles ? points : []) for (const draw of ['fillRect', 'strokeRect']) context[draw](x - 3.5, y - 3.5, 7, 7);
    context.restore();
  }

  // addArrow adds one that points forward from the middle of a line's longest edge, and returns the place for its label.
  addArrow(path, points) {
    const lengthOf = ([from, to]) => Math.hypot(to[0] - from[0], to[1] - from[1]), [edge] = edgesOf({ points }).sort((a, b) => lengthOf(b) - lengthOf(a));
    if (!edge || !lengthOf(edge)) return null;
    const [from, to] = edge, [dx, dy] = [0, 1].map((axis) => (to[axis] - from[axis]) / lengthOf(edge));
    const at = (ahead, aside = 0) => [(from[0] + to[0]) / 2 + ahead * dy + aside * dx, (from[1] + to[1]) / 2 - ahead * dx + aside * dy];
    for (const start of [at(0), at(ARROW_LENGTH - 7, 5), at(ARROW_LENGTH - 7, -5)]) {
      path.moveTo(...start);
      path.lineTo(...at(ARROW_LENGTH));
    }
    return { at: at(ARROW_LENGTH + 8), align: dy > 0.5 ? 'left' : dy < -0.5 ? 'right' : 'center' };
  }

  paintAnchors(context) {
    const { file } = this.drawing, own = (this.replay.counts?.patterns ?? []).map((pattern) => file.sequences[pattern].point).find(Boolean);
    const drop = { top: 0, centre: 0.5, bottom: 1 }[own ?? file.point ?? (this.replay.shape === UPRIGHT ? 'bottom' : 'centre')];
    for (const [, box] of this.replay.shape === POINT ? [] : this.player.shown) {
      const [left, top, width, height] = this.player.rectangle(box);
      Object.assign(context, { fillStyle: INK, strokeStyle: '#fff', lineWidth: 1 }).beginPath();
      context.arc(left + width / 2, top + drop * height, 3, 0, 2 * Math.PI);
      context.fill();
      context.stroke();
    }
  }
}
