// Helpers that build elements. Strings only ever become text nodes, so no name can be markup.

const INK = '#1b2430', MUTED = '#5d6877', GRID = '#e3e7ec', WASH = '#f4f6f8', MISS = '#d62f2f', UNEXPLAINED_COLOUR = '#e8590c';
const FONT = '-apple-system, BlinkMacSystemFont, "Segoe UI", Helvetica, Arial, sans-serif';
// Okabe and Ito's colours, which stay apart for colour-blind readers.
const SERIES = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#5d6877'];
const OTHER_SERIES = '#c3cad3';

const seriesColour = (i) => SERIES[i] ?? OTHER_SERIES;
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const thousands = (n) => n.toLocaleString('en-US');
const plural = (n, noun, nouns = noun + 's') => `${thousands(n)} ${n === 1 ? noun : nouns}`;
const percent = (share) => `${Math.round(100 * share)}%`;

// firstWhere returns the first index below count of which holds is true, given that it stays true from there on.
function firstWhere(count, holds) {
  let low = 0, high = count;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

// fill sets attributes, of which those named on… are listeners, and appends the children that exist.
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith('on')) element.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) if (child) element.append(child);
  return element;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

const legendEntry = (style, name) => html('span', {}, html('i', { style }), name);
const section = (id, title, ...children) => html('section', { id }, html('h2', {}, title), children);
const hint = (...children) => html('p', { class: 'hint' }, children);

// breakable lets a variant's name wrap between its settings.
const breakable = (name) => name.split(/(?<=,)/).map((part) => [part, html('wbr')]);

function dropdown(label, options, selected, choose) {
  const select = html('select', { onchange: () => choose(select.selectedIndex) },
    options.map((option, i) => html('option', { selected: i === selected }, option)));
  return html('label', { class: 'control' }, label, select);
}

function checkbox(label, checked, change) {
  return html('label', { class: 'control' },
    html('input', { type: 'checkbox', checked, onchange: (event) => change(event.target.checked) }), label);
}

// surface sizes a canvas for the screen's pixel density, and returns a context that draws in CSS pixels.
function surface(canvas, width, height) {
  const density = window.devicePixelRatio || 1;
  canvas.width = Math.round(width * density);
  canvas.height = Math.round(height * density);
  canvas.style.height = `${height}px`;
  const context = canvas.getContext('2d');
  context.scale(density, density);
  return context;
}

// watchWidth calls redraw when the element gets a new width, and returns a function that stops it.
function watchWidth(element, redraw) {
  let width = 0;
  const observer = new ResizeObserver(() => {
    if (element.clientWidth === width || !element.clientWidth) return;
    width = element.clientWidth;
    requestAnimationFrame(redraw); // resizing within the callback would be an error
  });
  observer.observe(element);
  return () => observer.disconnect();
}
