// Unpacks a sequence's boxes; packedReplay in replay.go gives the format.

// The fields of a box within a track's array.
const FRAME = 0, LEFT = 1, TOP = 2, WIDTH = 3, HEIGHT = 4, MARK = 5, FIELDS = 6;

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

function readTracks(next, ids) {
  return ids.map((id, index) => {
    const boxes = new Int32Array(next() * FIELDS);
    for (let i = 0; i < boxes.length; i++) boxes[i] = next() + (i < FIELDS ? 0 : boxes[i - FIELDS]);
    return { id, index, boxes };
  });
}

// followerOf returns the index of the result track in a true box's mark, or -1 for a miss.
const followerOf = (mark) => (mark >> 1) - 1;

// trackColour steps by the golden angle, so that tracks born together differ, and leaves red to the errors.
function trackColour(index) {
  const hue = 55 + ((index * 0.618034 + 0.7) % 1) * 285;
  return `oklch(${[0.58, 0.69, 0.48][index % 3]} 0.12 ${hue.toFixed(0)})`;
}

// boxAt returns a track's fields in a frame, or null.
function boxAt({ boxes }, frame) {
  let low = 0, high = boxes.length / FIELDS;
  if (frame < boxes[FRAME] || frame > boxes[boxes.length - FIELDS]) return null;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (boxes[middle * FIELDS] < frame) low = middle + 1;
    else high = middle;
  }
  return boxes[low * FIELDS] === frame ? boxes.subarray(low * FIELDS, (low + 1) * FIELDS) : null;
}

// trace cuts a true object's life into spans with one follower, and lists its switches.
function trace(object, results) {
  const spans = [], switches = [];
  let previous;
  for (let i = 0; i < object.boxes.length; i += FIELDS) {
    const frame = object.boxes[i], mark = object.boxes[i + MARK], follower = results[followerOf(mark)], last = spans.at(-1);
    if (last && last.follower === follower && last.to === frame - 1) last.to = frame;
    else spans.push({ from: frame, to: frame, follower });
    if (mark & 1) switches.push({ frame, object, from: previous, to: follower });
    previous = follower ?? previous;
  }
  return { spans, switches };
}

async function unpack(packed) {
  const next = varintReader(await inflate(packed.boxes));
  const truth = readTracks(next, packed.truthIds), results = readTracks(next, packed.resultIds);
  for (const track of results) track.colour = trackColour(track.index);
  for (const object of truth) Object.assign(object, trace(object, results));
  const switches = truth.flatMap((object) => object.switches).sort((a, b) => a.frame - b.frame);
  return { ...packed, truth, results, switches };
}
