// Unpacks a sequence's boxes; packedReplay in replay_pack.go gives the format.

// The fields of a box within a track's array.
const FRAME = 0, LEFT = 1, TOP = 2, WIDTH = 3, HEIGHT = 4, ANGLE = 5, MARK = 6, FIELDS = 7;
const UPRIGHT = 0, POINT = 2;
// A detection has a score too. Its mark says what became of it, and a tracked box's mark has two flags.
const SCORE = 7, DETECTION_FIELDS = 8, WEAK = 0, TAKEN = 1, UNEXPLAINED = 2, MATCHED = 1, PREDICTED = 2;
const DEFAULT_FRAME_RATE = 30;

const frameRateOf = (replay) => replay.frameRate || DEFAULT_FRAME_RATE;
const words = (...all) => all.filter(Boolean).join(' ');
const trackName = ({ id, name, kind }) => words(id, name, kind);
// durationOf is in frames where seconds are unknown, or too few to show.
function durationOf({ first, last }, { frameRate }) {
  const frames = last - first + 1;
  return frameRate && frames / frameRate >= 0.1 ? `${(frames / frameRate).toFixed(1)} s` : plural(frames, 'frame');
}
const describeTrack = (track, replay) => `track ${trackName(track)}, ${durationOf(track, replay)} from frame ${track.first}`;

async function inflate(base64) {
  const text = atob(base64), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const packed = new Response(bytes).body.pipeThrough(new DecompressionStream('deflate'));
  return new Uint8Array(await new Response(packed).arrayBuffer());
}

function varintReader(bytes) {
  let at = 0;
  return () => {
    let value = 0, scale = 1, byte;
    do {
      byte = bytes[at++];
      value += (byte & 127) * scale;
      scale *= 128;
    } while (byte & 128);
    return value % 2 ? -(value + 1) / 2 : value / 2;
  };
}

function readBoxes(next, fields) {
  const boxes = new Int32Array(next() * fields);
  for (let i = 0; i < boxes.length; i++) boxes[i] = next() + (i < fields ? 0 : boxes[i - fields]);
  return boxes;
}

function readTracks(next, ids, stride) {
  return ids.map((id, index) => {
    const boxes = readBoxes(next, FIELDS);
    return { id, index, boxes, stride, first: boxes[FRAME], last: boxes.at(-FIELDS) };
  });
}

// followerOf returns the index of the result track in a true box's mark, or -1 for a miss.
const followerOf = (mark) => (mark >> 1) - 1;

// trackColour steps by the golden angle, so that tracks born together differ, and leaves red and orange to the errors.
function trackColour(index) {
  const hue = 85 + ((index * 0.618034 + 0.66) % 1) * 255;
  return `oklch(${[0.58, 0.69, 0.48][index % 3]} 0.12 ${hue.toFixed(0)})`;
}

const TWO_TRACKS = `linear-gradient(90deg,${trackColour(0)} 50%,${trackColour(1)} 50%)`;

// boxAt returns a track's fields in a frame, or null. Where a long video has only one box in stride, it interpolates the others.
function boxAt({ boxes, first, last, stride, switches }, frame) {
  if (frame < first || frame > last) return null;
  const at = FIELDS * firstWhere(boxes.length / FIELDS, (i) => boxes[i * FIELDS] >= frame);
  if (boxes[at] === frame) return boxes.subarray(at, at + FIELDS);
  const frames = boxes[at] - boxes[at - FIELDS];
  if (!(frames <= stride)) return null;
  const box = boxes.slice(at - FIELDS, at), share = (frame - box[FRAME]) / frames;
  for (const field of [FRAME, LEFT, TOP, WIDTH, HEIGHT]) box[field] += Math.round(share * (boxes[at + field] - box[field]));
  if (switches) box[MARK] &= ~1; // a switch has a box of its own
  return box;
}

// lastFrameOf returns the last frame that the box at an offset stands for.
const lastFrameOf = ({ boxes, stride }, at) => (boxes[at + FIELDS] - boxes[at] <= stride ? boxes[at + FIELDS] - 1 : boxes[at]);

function detectionsAt({ detections }, frame) {
  const found = [], boxes = detections?.boxes ?? [];
  let at = DETECTION_FIELDS * firstWhere(boxes.length / DETECTION_FIELDS, (i) => boxes[i * DETECTION_FIELDS] >= frame);
  while (boxes[at] === frame) found.push(boxes.subarray(at, (at += DETECTION_FIELDS)));
  return found;
}

// spansOf cuts a track into spans of frames in which it was seen, or predicted.
function spansOf(track) {
  const { boxes } = track, spans = [];
  for (let i = 0; i < boxes.length; i += FIELDS) {
    const frame = boxes[i], predicted = boxes[i + MARK] & PREDICTED, last = spans.at(-1);
    if (last?.predicted === predicted && last.to === frame - 1) last.to = lastFrameOf(track, i);
    else spans.push({ from: frame, to: lastFrameOf(track, i), predicted });
  }
  return spans;
}

// trace cuts a true object's life into spans with one follower, and lists its switches.
function trace(object, results) {
  const spans = [], switches = [];
  let previous;
  for (let i = 0; i < object.boxes.length; i += FIELDS) {
    const frame = object.boxes[i], mark = object.boxes[i + MARK], follower = results[followerOf(mark)], last = spans.at(-1);
    if (last && last.follower === follower && last.to === frame - 1) last.to = lastFrameOf(object, i);
    else spans.push({ from: frame, to: lastFrameOf(object, i), follower });
    if (mark & 1) switches.push({ frame, focus: [object], from: previous, to: follower });
    previous = follower ?? previous;
  }
  return { spans, switches };
}

async function unpack(packed) {
  const next = varintReader(await inflate(packed.boxes));
  const truth = readTracks(next, packed.truthIds, packed.stride), results = readTracks(next, packed.resultIds, packed.stride);
  const detections = packed.hasDetections && { boxes: readBoxes(next, DETECTION_FIELDS) };
  for (const track of results) Object.assign(track, { colour: trackColour(track.index), name: packed.names?.[track.id], kind: packed.resultClasses?.[track.index] });
  // The rules may have removed a track that a doubt names.
  const byId = new Map(results.map((track) => [track.id, track]));
  const doubts = (packed.doubts ?? []).map((doubt) => ({ ...doubt, focus: idsOf(doubt).map((id) => byId.get(id)).filter(Boolean) }));
  for (const object of truth) Object.assign(object, trace(object, results));
  const switches = truth.flatMap((object) => object.switches).sort((a, b) => a.frame - b.frame);
  return { ...packed, truth, results, switches, detections, doubts };
}
