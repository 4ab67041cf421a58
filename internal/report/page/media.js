// What lies behind the boxes: a folder of images, or a video file. Those that the user picks are read from the disk and go nowhere.
// Each has a count of pictures, load(index), which resolves to a picture or null, and close().

class Images {
  constructor(files, { sequence, last }) {
    const images = [...files].filter((file) => /\.(jpe?g|png|bmp|webp)$/i.test(file.name) && !file.name.startsWith('.'));
    const own = images.filter((file) => file.webkitRelativePath.split('/').includes(sequence));
    const sorted = (own.length ? own : images).sort((a, b) => byName(a.name, b.name));
    // Numbered files keep their distances, so that a missing one shifts nothing. Numbers that start again, or lie far apart beyond the last frame, are times.
    const numbers = sorted.map((file) => Number(file.name.match(/(\d+)\.\w+$/)?.[1]));
    const numbered = numbers.every((number, i) => (i === 0 || number > numbers[i - 1]) && (number <= last || number - numbers[0] < 2 * numbers.length));
    this.byIndex = new Map(sorted.map((file, i) => [numbered ? numbers[i] - numbers[0] : i, file]));
    Object.assign(this, { count: sorted.length, noun: 'image' });
  }

  async load(index) {
    const file = this.byIndex.get(index);
    return file ? createImageBitmap(file).catch(() => null) : null;
  }

  close() {}
}

// A browser may report the end of a seek before it has the picture. It gets this many milliseconds to present it.
const PRESENT_WAIT = 300;

class Video {
  // open rejects if the browser cannot play the file. assumedRate serves where the file does not say when its frames are.
  // A file that a server has comes with its url.
  static async open(file, assumedRate) {
    const video = new Video(), element = Object.assign(html('video', { preload: 'auto', playsinline: true }), { muted: true });
    Object.assign(video, { element, noun: 'video frame', queue: Promise.resolve(), index: -1 });
    element.src = file.url ?? URL.createObjectURL(file);
    const [timing] = await Promise.all([readTiming(file).catch(() => null), video.after('loadeddata')]);
    // A file that was written as a stream may state no duration, until a seek has found its end.
    if (element.duration === Infinity) await video.seek(1e9);
    if (element.error || !element.videoWidth) {
      video.close();
      throw new Error('not playable');
    }
    video.times = timing?.times;
    video.assumed = !timing;
    video.setRate(timing?.rate ?? assumedRate);
    return video;
  }

  setRate(rate) {
    Object.assign(this, { rate, index: -1, count: this.times?.length ?? Math.round(this.element.duration * rate) });
  }

  timeOf(index) {
    if (!this.times) return index / this.rate;
    return this.times[index] ?? this.times.at(-1) + 1 / this.rate;
  }

  // indexAt returns the frame that is shown at a time. It allows for a file that rounds its times.
  indexAt(time) {
    return firstWhere(this.count, (i) => (this.timeOf(i) + 3 * this.timeOf(i + 1)) / 4 > time);
  }

  // current returns the index of the frame that the element has, by the given time if the browser cannot tell.
  current(time = this.element.currentTime) {
    const frame = window.VideoFrame && this.element.readyState >= this.element.HAVE_CURRENT_DATA ? new VideoFrame(this.element) : null;
    const index = this.indexAt(frame ? frame.timestamp / 1e6 : time);
    frame?.close();
    return index;
  }

  // present calls draw with the index of the playing element's frame, and a function that takes its picture. It returns whether to go on.
  // On a busy machine the element may move on at any moment, so the picture is a copy, and is skipped unless its index held meanwhile.
  present(time, draw) {
    const { element } = this, index = this.current(time), copy = (this.copy ??= new OffscreenCanvas(element.videoWidth, element.videoHeight));
    copy.getContext('2d').drawImage(element, 0, 0, copy.width, copy.height);
    return this.current(time) !== index || draw(index, () => copy.transferToImageBitmap());
  }

  // after resolves at the next such event, or at an error.
  after(event) {
    const done = new AbortController();
    return new Promise((resolve) => {
      for (const name of [event, 'error', 'emptied']) this.element.addEventListener(name, resolve, { signal: done.signal });
    }).then(() => done.abort());
  }

  async seek(time) {
    const presented = new Promise((resolve) => this.element.requestVideoFrameCallback?.(resolve) ?? resolve());
    this.element.currentTime = time;
    await this.after('seeked');
    await Promise.race([presented, new Promise((resolve) => setTimeout(resolve, PRESENT_WAIT))]);
  }

  // seekFrame aims at the middle of a frame, where rounding cannot reach a neighbour.
  seekFrame(index) {
    return this.seek((this.timeOf(index) + Math.min(this.timeOf(index + 1), this.element.duration)) / 2);
  }

  // capture resolves to the picture of a frame. Where the times of all frames are known, it gives none rather than a wrong one.
  async capture(index) {
    const RUN_UP = 4, SLOWLY = 0.25, TRIES = 5;
    if (index !== this.index) await this.seekFrame((this.index = index));
    if (!this.times || this.current() === index) return createImageBitmap(this.element).catch(() => null);
    // In some files a seek cannot reach the last frames, or those just before a key frame. Playing can, unless it drops the frame.
    let picture = null;
    for (let tries = 0; tries < TRIES && !picture && this.element.src; tries++) {
      await this.seekFrame(Math.max(index - RUN_UP, 0));
      await this.play(() => SLOWLY, (shown, take) => {
        if (shown === index) picture ??= take();
        return shown < index;
      });
    }
    return picture;
  }

  // load resolves to undefined if a later call has overtaken it.
  load(index) {
    const ticket = (this.ticket = Symbol('load'));
    return (this.queue = this.queue.then(() => {
      if (ticket !== this.ticket) return undefined;
      return index < 0 || index >= this.count || this.element.error || !this.element.src ? null : this.capture(index);
    }));
  }

  // play runs the video from the loaded frame, which is far smoother than a seek for each. It calls draw, as present does, for each frame
  // that the element shows, until that returns false. It resolves then, or when the video stops for any other reason.
  async play(speed, draw) {
    const { element } = this;
    if (!element.requestVideoFrameCallback || element.ended) return;
    this.index = -1;
    let request;
    element.playbackRate = speed();
    const onFrame = (_, { mediaTime }) => {
      element.playbackRate = speed();
      if (this.present(mediaTime, draw)) request = element.requestVideoFrameCallback(onFrame);
      else element.pause();
    };
    request = element.requestVideoFrameCallback(onFrame);
    await element.play().then(() => element.paused || this.after('pause'), () => {});
    element.cancelVideoFrameCallback(request);
    if (element.ended) this.present(element.currentTime, draw); // the end may come before the last frame's callback
  }

  pause() {
    this.element.pause();
  }

  close() {
    URL.revokeObjectURL(this.element.src);
    this.element.removeAttribute('src');
    this.element.load();
  }
}

// spanOf returns the frames that a file shows: those of the recording's part that it is named after, or else all.
function spanOf({ first, last, parts = [] }, fileName) {
  const i = parts.findIndex(({ name }) => fileName && name.split('/').at(-1) === fileName.replace(/\.\w+$/, ''));
  return i < 0 ? { first, last } : { first: parts[i].firstFrame, last: (parts[i + 1]?.firstFrame ?? last + 1) - 1, part: parts[i].name };
}

// Backdrop lets the user pick pictures, and says which of them belongs to which frame.
class Backdrop {
  // choices remembers what was picked for each sequence, for when the user comes back or changes the run.
  constructor(replay, choices, changed) {
    Object.assign(this, { replay, choices, changed, source: null, span: spanOf(replay) });
    const picker = (id, label, attributes, kind) => {
      const input = html('input', { id, type: 'file', hidden: true, ...attributes, onchange: () => {
        if (input.files.length) this.use({ kind, files: [...input.files] });
        input.value = '';
      } });
      return [html('button', { onclick: () => input.click() }, label), input];
    };
    this.note = html('span', { class: 'hint note', id: 'image-note' });
    this.element = html('div', { class: 'bar pickers' }, picker('video', 'Pick video…', { accept: 'video/*,.mkv' }, 'video'),
      picker('images', 'Pick image folder…', { webkitdirectory: true }, 'images'), this.note);
    if (choices.has(replay.sequence)) this.use(choices.get(replay.sequence));
  }

  // use takes files of a kind, or images that are ready to load.
  async use(choice) {
    const { replay } = this, { kind, files } = choice;
    this.close();
    this.choices.set(replay.sequence, (this.choice = choice));
    const source = await (kind === 'video' ? Video.open(files[0], choice.rate ?? frameRateOf(replay)).catch(() => null) : choice.images ?? new Images(files, replay));
    if (this.choice !== choice) return source?.close();
    this.source = source;
    this.span = spanOf(replay, kind === 'video' && files[0].name);
    if (source) {
      choice.start ??= 1;
      choice.stride ??= this.likelyStride();
      this.describe();
    } else {
      this.note.replaceChildren(html('span', { class: 'loss' }, `This browser cannot play ${files[0].name}. MP4 with H.264, and WebM, play in most.`));
    }
    this.changed();
  }

  // likelyStride is above 1 where the sequence has a lower frame rate than the video, and the video is long enough for that.
  likelyStride() {
    const { first, last } = this.span, { frameRate } = this.replay, ratio = this.source.rate / frameRate;
    const stride = Math.abs(ratio / Math.round(ratio) - 1) < 0.02 ? Math.round(ratio) : Number(ratio.toFixed(4));
    return frameRate > 0 && ratio > 1.1 && (last - first - 1) * stride < this.source.count ? stride : 1;
  }

  describe() {
    const { source, choice, span } = this, frames = span.last - span.first + 1, count = html('span', {}, plural(source.count, source.noun));
    const field = (id, label, value, set) => html('label', { class: 'control' }, label,
      html('input', { id, type: 'number', min: 1, step: 'any', value, oninput: ({ target }) => {
        if (target.value > 0) set(Number(target.value));
        count.textContent = plural(source.count, source.noun);
        this.changed();
      } }));
    // A validation half is numbered from 1, but lies in the middle of its video.
    const unequal = source.count > 0 && (source.count !== frames || source.assumed);
    this.note.replaceChildren();
    fill(this.note, {}, [
      html('span', {}, count, unequal && ` for ${plural(frames, 'frame')}`, span.part && ` of part ${span.part}`),
      unequal && field('start', 'start at', choice.start, (n) => { choice.start = n; }),
      unequal && field('stride', 'take one in', choice.stride, (n) => { choice.stride = n; }),
      source.assumed && field('rate', 'assumed frame rate', source.rate, (n) => source.setRate((choice.rate = n))),
    ]);
  }

  indexOf(frame) {
    return Math.round(this.choice.start - 1 + (frame - this.span.first) * this.choice.stride);
  }

  async load(frame) {
    const index = this.source && this.indexOf(frame);
    this.hasPicture = index >= 0 && index < this.source?.count;
    return this.source ? this.source.load(index) : null;
  }

  // play has a video call present with each frame of the sequence and its picture, as long as wanted holds of the frame.
  async play(speed, wanted, present) {
    const { source, choice, span } = this;
    if (!this.hasPicture) return; // the video stands at some other frame
    await source?.play?.(speed, (index, take) => {
      const frame = span.first + Math.round((index - choice.start + 1) / choice.stride);
      if (!wanted(frame)) return false;
      if (this.indexOf(frame) === index) present(frame, take());
      return true;
    });
  }

  close() {
    this.source?.close();
    this.source = this.choice = null;
  }
}
