// The site from above, with everyone where they were at the playhead.

const LAMPS = { walk: ring(0, 0, 6.5), clear: "M0,-7.5L8,6H-8z", dont_walk: "M-6,-6h12v12h-12z", unknown: "M-6,-2h12v4h-12z" };
const SURE = 0.5; // the confidence in a crossing under which an estimate is drawn faint
const LINGER = 1; // seconds for which a trail's last place stays
const LABEL_ROOM = 45; // pixels of crossing under which labels would hide the plan

const lamp = (signal, [x, y]) => svg("path", { class: `lamp ${signal}`, d: LAMPS[signal], transform: `translate(${x},${y})` });

function onSite({ kerb: [x, y], direction: [east, north] }, along, across) {
  return [x + along * east - across * north, y + along * north + across * east];
}

/** A trail's values at a time, between its points. */
function placeAt({ points }, time) {
  const index = countUpTo(points, time);
  const [before, after = before] = points.slice(index - 1, index + 1);
  const share = (time - before[0]) / (after[0] - before[0] || Infinity);
  return before.map((value, column) => value + share * (after[column] - value));
}

class Junction {
  /** Fits the crossings with these numbers into the picture, and the array if it is near them. */
  constructor(shown) {
    const width = (this.width = widthOf(byId("stage")));
    const height = (this.height = Math.min(width, 600));
    const places = shown.map((n) => content.crossings[n]).flatMap((crossing) =>
      [-4, crossing.length + 4].flatMap((along) => [-1, 1].map((side) => onSite(crossing, along, side * (crossing.width / 2 + 7)))));
    const array = content.array?.place ?? [0, 0];
    if (!places.length || (content.array && shown.length === content.crossings.length && places.some((p) => distance(p, array) < 40))) {
      places.push([array[0] - 4, array[1] - 4], [array[0] + 4, array[1] + 4]);
    }
    const [[west, east], [south, north]] = [0, 1].map((axis) => [Math.min, Math.max].map((most) => most(...places.map((p) => p[axis]))));
    this.scale = Math.min(width / (east - west), height / (north - south));
    this.centre = [(west + east) / 2, (south + north) / 2];
    this.moving = svg("g");
    redraw(byId("junction"), width, height, this.#streets(), content.array && this.#array(), this.#compass(), this.moving);
  }

  show(time) {
    const now = (trails) => trailsWithin(trails, time - LINGER, time).map((t) => [content.crossings[t.crossing], placeAt(t, time)]);
    const estimates = now(content.estimates).map(([crossing, [, along, across, spread, confidence]]) =>
      svg("g", { class: confidence < SURE ? "doubtful" : "" },
        path("spread", line([-2, 2].map((sigmas) => this.#at(crossing, along + sigmas * spread, across)))),
        path("estimate", ring(...this.#at(crossing, along, across), 5.5))));
    const truths = now(content.truth).map(([crossing, [, along, across]]) => path("true-place", ring(...this.#at(crossing, along, across), 8)));
    this.moving.replaceChildren(...content.crossings.flatMap((crossing, n) => this.#signals(crossing, stateAt(n, time))), ...estimates, ...truths);
  }

  #pixel([x, y]) {
    return [this.width / 2 + (x - this.centre[0]) * this.scale, this.height / 2 - (y - this.centre[1]) * this.scale];
  }

  #at(crossing, along, across) {
    return this.#pixel(onSite(crossing, along, across));
  }

  #patch(crossing, from, to, [right, left] = [-crossing.width / 2, crossing.width / 2]) {
    return line([[from, right], [to, right], [to, left], [from, left]].map((corner) => this.#at(crossing, ...corner))) + "z";
  }

  /** Roads cover each other's kerbs where they meet. */
  #streets() {
    const roads = content.crossings.map((crossing) => this.#patch(crossing, 0, crossing.length, crossing.road)).join("");
    const stripes = content.crossings.flatMap((crossing) => {
      const count = Math.round(crossing.length / 1.1);
      const pitch = crossing.length / count;
      return Array.from({ length: count }, (_, n) => this.#patch(crossing, (n + 0.25) * pitch, (n + 0.75) * pitch));
    });
    return [path("kerb", roads), path("road", roads), path("paint", stripes.join(""))];
  }

  /** One that is out of the picture stands at its edge. */
  #array() {
    const [trueX, trueY] = this.#pixel(content.array.place);
    const [x, y] = [clamp(trueX, 4, this.width - 4), clamp(trueY, 4, this.height - 4)];
    const away = distance([x, y], [trueX, trueY]) / this.scale;
    const side = x < 90 ? "" : x > this.width - 90 ? "end" : "middle";
    return [
      svg("g", { transform: `translate(${x},${y}) rotate(${content.array.heading})` },
        path("view", "M0,0L-30,-30A42,42 0 0 1 30,-30z"), path("array", "M-11,-2h8l3,-7l3,7h8v4h-22z")),
      label(side, x, y > this.height - 60 ? y - 36 : y + 24, away > 3 ? `array, ${away.toFixed(0)} m further` : "array"),
    ];
  }

  #compass() {
    const metres = roundStep(40 / this.scale);
    return [
      path("ruler", `M14,${this.height - 18}v5h${metres * this.scale}v-5M${this.width - 20},44v-18m-4,6l4,-6l4,6`),
      label("", 19, this.height - 19, `${metres} m`),
      label("middle", this.width - 20, 20, "N"),
    ];
  }

  #signals(crossing, { signal, flags }) {
    const small = crossing.length * this.scale < LABEL_ROOM;
    const outwards = this.#outwards(crossing);
    const beside = outwards * (crossing.width / 2 + 10 / this.scale);
    const kerbs = small ? [0] : [-10 / this.scale, crossing.length + 10 / this.scale];
    const marks = kerbs.map((along) => lamp(signal, this.#at(crossing, along, beside)));
    if (flags.includes("occupied") || flags.includes("extend")) {
      marks.unshift(path(`outline ${flags.includes("extend") ? "extended" : ""}`, this.#patch(crossing, 0, crossing.length)));
    }
    if (!small) marks.push(this.#label(crossing, outwards, [SIGNAL_WORDS[signal], ...flags.filter((flag) => flag !== "occupied")]));
    return marks;
  }

  /** The side of a crossing that faces away from the others. */
  #outwards(crossing) {
    const room = (side) => content.crossings.reduce((sum, other) =>
      sum + distance(onSite(crossing, crossing.length / 2, side), onSite(other, other.length / 2, 0)), 0);
    return room(1) >= room(-1) - 1e-6 ? 1 : -1;
  }

  #label(crossing, outwards, words) {
    const letters = [...crossing.name];
    const name = letters.length > 16 ? letters.slice(0, 15).join("") + "…" : crossing.name;
    const state = words.join(" · ");
    const half = Math.max(Math.min(letters.length, 16) * 3.9, state.length * 2.9) + 6;
    const reach = Math.abs(crossing.direction[1]) * half + Math.abs(crossing.direction[0]) * 16 + 8;
    let [x, y] = this.#at(crossing, crossing.length / 2, outwards * (crossing.width / 2 + reach / this.scale));
    if (x > -half && x < this.width + half) x = clamp(x, half + 2, this.width - half - 2);
    return svg("g", { class: "label" },
      svg("rect", { x: x - half, y: y - 16, width: 2 * half, height: 32, rx: 4 }),
      label("middle name", x, y - 2, name), label("middle", x, y + 11, state));
  }
}

function distance([x, y], [otherX, otherY]) {
  return Math.hypot(x - otherX, y - otherY);
}

function drawJunctionKey() {
  drawKey("junction-key", [
    ["estimate, ± 2 standard deviations", path("spread", "M8,8h6"), path("estimate", ring(11, 8, 5))],
    content.accuracy && ["true place", path("true-place", ring(11, 8, 6.5))],
    ...["walk", "clear", "dont_walk"].map((signal) => [SIGNAL_WORDS[signal], lamp(signal, [11, 8])]),
    ["occupied", path("outline", box(2, 3, 18, 10))],
    ["extend", path("outline extended", box(3, 3, 16, 10))],
  ]);
}
