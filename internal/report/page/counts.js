// The number of objects in each frame.

// countsOverTime returns a series of counts, by frame, for each kind of box that a replay has.
function countsOverTime({ truth, results, detections, first, last }) {
  const series = (noun, colour, lists, fields, counted = () => true) => {
    const values = new Uint32Array(last - first + 1);
    for (const list of lists) {
      for (let i = 0, { boxes } = list; i < boxes.length; i += fields) {
        if (counted(boxes[i + MARK])) for (let frame = boxes[i], end = lastFrameOf(list, i); frame <= end; frame++) values[frame - first]++;
      }
    }
    return { noun, colour, values };
  };
  return [
    series('track', SERIES[0], results, FIELDS),
    truth.length > 0 && series('true object', INK, truth, FIELDS),
    detections && series('unexplained detection', UNEXPLAINED_COLOUR, [detections], DETECTION_FIELDS, (mark) => mark === UNEXPLAINED),
  ].filter(Boolean);
}

const countsLegend = (counts) => counts.map(({ noun, colour }) => legendEntry(`background:${colour};height:2px`, `${noun}s`));

const describeCounts = (counts, { first }, frame) =>
  `Frame ${frame}: ${counts.map(({ noun, values }) => plural(values[frame - first], noun)).join(', ')}`;

// drawCounts draws steps between left and right. Where frames share a pixel, it shows their greatest count.
function drawCounts(context, counts, left, right, height) {
  const most = Math.max(...counts.map(({ values }) => values.reduce((a, b) => Math.max(a, b), 1)));
  const { high, ticks } = roundScale([0, Math.max(most, 2) / 1.05], 0, 3), y = (value) => height - 5.5 - (value / high) * (height - 12);
  context.font = `10px ${FONT}`;
  context.textAlign = 'right';
  context.textBaseline = 'middle';
  for (const { at, label } of ticks.filter((tick) => Number.isInteger(tick.at))) {
    context.fillStyle = GRID;
    context.fillRect(left, Math.round(y(at) - 0.5), right - left, 1);
    context.fillStyle = MUTED;
    context.fillText(label, left - 7, y(at));
  }
  for (const { values, colour } of counts) {
    const steps = Math.min(values.length, Math.ceil(right - left)), x = (step) => left + (step / steps) * (right - left);
    context.beginPath();
    for (let step = 0; step < steps; step++) {
      const value = values.subarray((step * values.length) / steps, ((step + 1) * values.length) / steps).reduce((a, b) => Math.max(a, b), 0);
      context.lineTo(x(step), y(value));
      context.lineTo(x(step + 1), y(value));
    }
    context.strokeStyle = colour;
    context.lineWidth = 1.2;
    context.stroke();
    context.lineTo(right, y(0));
    context.lineTo(left, y(0));
    context.fillStyle = `${colour}${colour === INK ? '00' : '22'}`;
    context.fill();
  }
}
