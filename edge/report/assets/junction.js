// The site from above, with everyone where they were at the playhead.

const LAMPS = {
  walk: ring(0, 0, 6.5),
  clear: "M0,-7.5L8,6H-8z",
  dont_walk: "M-6,-6h12v12h-12z",
  unknown: "M-6,-2h12v4h-12z",
};
const SURE = 0.5; // the confidence in a crossing under which an estimate is drawn faint
const LINGER = 1; // seconds for which a trail's last place stays
const LABEL_ROOM = 45; // pixels of crossing under which labels would hide the plan

const lamp = (signal, [x, y]) =>
  svg("path", { class: `lamp ${signal}`, d: LAMPS[signal], transform: `translate(${x},${y})` });

function onSite({ kerb: [x, y], direction: [east, north] }, along, across) {
  return [x + along * east - across * north, y + along * north + across * east];
}

/** The inverse of `onSite`. */
function locate({ kerb, direction: [east, north] }, place) {
  const [x, y] = [place[0] - kerb[0], place[1] - kerb[1]];
  return [x * east + y * north, y * east - x * north];
}

/** A trail's values at a time, between its points. */
function placeAt({ points }, time) {
  const index = countUpTo(points, time);
  const [before, after = before] = points.slice(index - 1, index + 1);
  const share = (time - before[0]) / (after[0] - before[0] || Infinity);
  return before.map((value, column) => value + share * (after[column] - value));
}

class Junction {
  /** Fits the crossings with these numbers into the picture, and any mast that is near them. */
  constructor(shown) {
    const width = (this.width = widthOf(byId("stage")));
    const height = (this.height = Math.min(width, 600));
    const places = shown
      .map((n) => content.crossings[n])
      .flatMap((crossing) =>
        [-4, crossing.length + 4].flatMap((along) =>
          [-1, 1].map((side) => onSite(crossing, along, side * (crossing.width / 2 + 7))),
        ),
      );
    if (!places.length)
      places.push([-4, -4], [4, 4], ...extent(content.seen.flatMap(({ points }) => points.map((p) => p.slice(1, 3)))));
    for (const { place } of shown.length === content.crossings.length ? content.masts : []) {
      if (places.some((other) => distance(other, place) < 40))
        places.push(...[-4, 4].map((more) => place.map((value) => value + more)));
    }
    const [[west, south], [east, north]] = extent(places);
    this.scale = Math.min(width / (east - west), height / (north - south));
    this.centre = [(west + east) / 2, (south + north) / 2];
    this.moving = svg("g");
    redraw(
      byId("junction"),
      width,
      height,
      drawStreets(this),
      content.masts.map((mast) => drawMast(this, mast)),
      drawCompass(this),
      this.moving,
    );
  }

  show(time) {
    const now = (trails) =>
      trailsWithin(trails, time - LINGER, time).map((t) => [content.crossings[t.crossing], placeAt(t, time)]);
    const estimates = now(content.estimates).map(([crossing, [, along, across, spread, confidence]]) =>
      svg(
        "g",
        { class: confidence < SURE ? "doubtful" : "" },
        path("spread", line([-2, 2].map((sigmas) => this.at(crossing, along + sigmas * spread, across)))),
        path("estimate", ring(...this.at(crossing, along, across), 5.5)),
      ),
    );
    const truths = now(content.truth).map(([crossing, [, along, across]]) =>
      path("true-place", ring(...this.at(crossing, along, across), 7)),
    );
    const signals = content.crossings.flatMap((crossing, n) => this.#signals(crossing, stateAt(n, time)));
    const [under, over] = drawHelp(this, time);
    this.moving.replaceChildren(...signals, ...under, ...estimates, ...drawFigures(this, time), ...truths, ...over);
  }

  pixel([x, y]) {
    return [this.width / 2 + (x - this.centre[0]) * this.scale, this.height / 2 - (y - this.centre[1]) * this.scale];
  }

  at(crossing, along, across) {
    return this.pixel(onSite(crossing, along, across));
  }

  patch(crossing, from, to, [right, left] = [-crossing.width / 2, crossing.width / 2]) {
    return (
      line(
        [
          [from, right],
          [to, right],
          [to, left],
          [from, left],
        ].map((corner) => this.at(crossing, ...corner)),
      ) + "z"
    );
  }

  #signals(crossing, { signal, flags }) {
    const small = crossing.length * this.scale < LABEL_ROOM;
    const outwards = this.outwards(crossing);
    const beside = outwards * (crossing.width / 2 + 10 / this.scale);
    const kerbs = small ? [0] : [-10 / this.scale, crossing.length + 10 / this.scale];
    const marks = kerbs.map((along) => lamp(signal, this.at(crossing, along, beside)));
    if (flags.includes("occupied") || flags.includes("extend")) {
      marks.unshift(
        path(`outline ${flags.includes("extend") ? "extended" : ""}`, this.patch(crossing, 0, crossing.length)),
      );
    }
    if (!small)
      marks.push(
        this.#label(crossing, outwards, [
          SIGNAL_WORDS[signal],
          ...flags.filter((flag) => flag === "call" || flag === "extend"),
        ]),
      );
    return marks;
  }

  /** The side of a crossing that faces away from the others. */
  outwards(crossing) {
    const room = (side) =>
      content.crossings.reduce(
        (sum, other) => sum + distance(onSite(crossing, crossing.length / 2, side), onSite(other, other.length / 2, 0)),
        0,
      );
    return room(1) >= room(-1) - 1e-6 ? 1 : -1;
  }

  #label(crossing, outwards, words) {
    const letters = [...crossing.name];
    const name = letters.length > 16 ? letters.slice(0, 15).join("") + "…" : crossing.name;
    const half = Math.max(Math.min(letters.length, 16) * 3.9, ...words.map((word) => word.length * 2.9)) + 6;
    const tall = 10 + 6.5 * words.length;
    const reach = Math.abs(crossing.direction[1]) * (half + 20) + Math.abs(crossing.direction[0]) * (tall + 8);
    let [x, y] = this.at(crossing, crossing.length / 2, outwards * (crossing.width / 2 + reach / this.scale));
    if (x > -half && x < this.width + half) x = clamp(x, half + 2, this.width - half - 2);
    return svg(
      "g",
      { class: "label" },
      svg("rect", { x: x - half, y: y - tall, width: 2 * half, height: 2 * tall, rx: 4 }),
      label("middle name", x, y - tall + 14, name),
      words.map((word, n) => label("middle", x, y - tall + 27 + 13 * n, word)),
    );
  }
}

function distance([x, y], [otherX, otherY]) {
  return Math.hypot(x - otherX, y - otherY);
}

/** The south-west and north-east corners, or nothing if there are no places. */
function extent(places) {
  const corner = (most) => places.reduce(([x, y], [otherX, otherY]) => [most(x, otherX), most(y, otherY)]);
  return places.length ? [corner(Math.min), corner(Math.max)] : [];
}
