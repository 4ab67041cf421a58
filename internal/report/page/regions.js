// A file of regions, as internal/count reads it. A region has a name, points, whether it is a zone, and a scope: a pattern of sequences, or null for all.

const REGIONS_FILE = 'regions.yaml';

// regionsIn returns a file's lines and zones as one list.
function regionsIn(file) {
  return [[null, file], ...Object.entries(file.sequences ?? {})].flatMap(([scope, { lines, zones }]) =>
    [lines, zones].flatMap((named, zone) => Object.entries(named ?? {}).map(([name, points]) => ({ name, zone: Boolean(zone), scope, points }))));
}

// ownScope is the pattern that matches only this sequence.
const ownScope = ({ sequence }) => sequence.replace(/[*?[\\]/g, '\\$&');
const scopesOf = (replay) => [...new Set([null, ownScope(replay), ...replay.counts?.patterns ?? []])];
const regionsFor = (replay, regions) => regions.filter(({ scope }) => scopesOf(replay).includes(scope));

const edgesOf = ({ points, zone }) => (zone ? points : points.slice(0, -1)).map((point, i) => [point, points[(i + 1) % points.length]]);
// sideOf is positive on the side to which an edge is crossed forward.
const sideOf = ([[x, y], [toX, toY]], point) => (point[0] - x) * (toY - y) - (point[1] - y) * (toX - x);

// faultOf says why `rfstrack count` would refuse a region's name or outline, if it would.
function faultOf(region) {
  const { name, zone, points } = region, edges = edgesOf(region).filter(([from, to]) => String(from) !== String(to));
  const splits = (edge, other) => sideOf(edge, other[0]) * sideOf(edge, other[1]) < 0;
  const turnsBack = ([from, to], [, next]) => !sideOf([from, to], next) && (to[0] - from[0]) * (next[0] - to[0]) + (to[1] - from[1]) * (next[1] - to[1]) < 0;
  if (!name.trim()) return 'needs a name';
  if (edges.some((edge, i) => edges.slice(0, i).some((other) => splits(edge, other) && splits(other, edge)) || (!zone && i > 0 && turnsBack(edges[i - 1], edge)))) return 'crosses itself';
  if (zone && !edges.reduce((area, edge) => area + sideOf(edge, points[0]), 0)) return 'has no area';
  return edges.length ? null : 'has no length';
}

// firstFault also finds two regions of one name that a sequence would both get.
function firstFault(regions, replays) {
  const meet = (a, b) => a.scope === null || b.scope === null || a.scope === b.scope || replays.some((replay) => regionsFor(replay, [a, b]).length === 2);
  for (const region of regions) {
    const fault = faultOf(region) ?? (regions.some((other) => other !== region && other.name === region.name && meet(region, other)) && 'has the name of another region');
    if (fault) return `${words('The', region.zone ? 'zone' : 'line', region.name.trim() && `“${region.name}”`, region.scope && `of ${region.scope}`, fault)}.`;
  }
  return null;
}

// regionsText returns the YAML of a file whose lines and zones are replaced. Its other keys stay.
function regionsText(file, regions) {
  // YAML takes JSON, but for some characters that it refuses or reads as line ends.
  const json = (value) => JSON.stringify(value).replace(/[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const block = (key, lines) => (lines.length ? [`${key}:`, ...lines.map((line) => `  ${line}`)] : []);
  const part = (scope, old = {}) => [
    ...['lines', 'zones'].flatMap((key, zone) => block(key, regions.filter((region) => region.scope === scope && region.zone === Boolean(zone))
      .map(({ name, points }) => `${json(name)}: ${json(points).replaceAll(',', ', ')}`))),
    ...['point', 'bin', 'ground'].filter((key) => key in old).map((key) => `${key}: ${json(old[key])}`),
  ];
  const old = new Map(Object.entries(file.sequences ?? {})), scopes = new Set([...old.keys(), ...regions.map(({ scope }) => scope).filter((scope) => scope !== null)]);
  return ['version: 1', ...part(null, file), ...block('sequences', [...scopes].flatMap((scope) => block(json(scope), part(scope, old.get(scope))))), ''].join('\n');
}
