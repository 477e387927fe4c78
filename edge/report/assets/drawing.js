// What every picture needs. A user's text reaches the page only as a text node.

const content = JSON.parse(document.getElementById("content").textContent);
const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const widthOf = (element) => Math.max(element.clientWidth, 200); // it is 0 in a hidden frame

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children.flat(2)) if (child) element.append(child);
  return element;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const path = (kind, d) => svg("path", { class: kind, d });
const label = (kind, x, y, text) => svg("text", { class: kind, x, y }, text);
const line = (points) => "M" + points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join("L");
const box = (x, y, width, height) => `M${x.toFixed(1)},${y}h${width.toFixed(1)}v${height}h${-width.toFixed(1)}z`;
const ring = (x, y, r) => `M${x - r},${y}a${r},${r} 0 1 0 ${2 * r},0a${r},${r} 0 1 0 ${-2 * r},0`;

function redraw(picture, width, height, ...children) {
  picture.replaceChildren();
  return filled(picture, { viewBox: `0 0 ${width} ${height}` }, children);
}

/** How many of the sorted rows begin at or before `time`. */
function countUpTo(rows, time) {
  let [low, high] = [0, rows.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rows[middle][0] <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

const trailsWithin = (trails, from, to) =>
  trails.filter(({ points }) => points[0][0] <= to && points.at(-1)[0] >= from);

const SIGNAL_WORDS = { walk: "walk", clear: "clear", dont_walk: "don't walk", unknown: "no signal state" };

function stateAt(crossing, time) {
  const on = (lane) => {
    const spans = content.lanes[crossing][lane];
    const stop = spans[countUpTo(spans, time) - 1]?.[1];
    return time < stop || stop === content.duration;
  };
  return {
    signal: ["dont_walk", "clear", "walk"].find(on) ?? "unknown",
    flags: ["occupied", "call", "longer", "extend"].filter(on),
  };
}

/** A recording counts from zero; a live unit gives Unix times. */
const DATED = content.start > 1e8;
const utc = (time) => new Date((content.start + time) * 1000).toISOString();

function clock(time) {
  if (DATED) return utc(time).slice(-13, -5);
  const seconds = Math.floor(Math.abs(content.start + time));
  const two = (number) => String(Math.floor(number) % 60).padStart(2, "0");
  const minutes = seconds < 3600 ? Math.floor(seconds / 60) : `${Math.floor(seconds / 3600)}:${two(seconds / 60)}`;
  return `${content.start + time < 0 ? "-" : ""}${minutes}:${two(seconds)}`;
}

function lasting(seconds) {
  if (seconds < 120) return `${Math.round(seconds)} s`;
  return seconds < 7200 ? `${+(seconds / 60).toFixed(1)} min` : `${+(seconds / 3600).toFixed(1)} h`;
}

/** The smallest of 1, 2 or 5 times a power of ten that is at least `least`. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => power * factor >= least);
}

/** Round times between two, with room for their labels in `width` pixels. */
function timeTicks(from, to, width) {
  const least = ((to - from) * 72) / width;
  const steps = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 7200, 10800, 21600, 43200];
  const step = steps.find((seconds) => seconds >= least) ?? 86400 * Math.ceil(least / 86400);
  const ticks = [];
  for (let time = Math.ceil((content.start + from) / step) * step - content.start; time <= to; time += step)
    ticks.push(time);
  return ticks;
}
