// A time-distance diagram for each crossing, over its signal and what the unit asked for.

const GUTTER = 62; // pixels for the lanes' names
const BEHIND_KERB = 3; // metres drawn
const LANE = 10; // pixels
const UNUSED_PLOT = 30; // pixels high, for a crossing with no passage among others that have some
const MOST_BANDS = 900; // seconds of window in which a spread can still be seen

class Timeline {
  constructor(shown, span) {
    this.shown = shown;
    this.span = Math.max(Math.min(span, content.duration), 1);
    this.width = widthOf(byId("axis").parentElement);
    this.used = shown.filter((n) => content.totals[n].passages);
    if (!this.used.length) this.used = shown;
    const room = 520 - shown.length * (content.help.length ? 76 : 62) - (shown.length - this.used.length) * UNUSED_PLOT;
    this.plot = clamp(room / this.used.length, content.help.length ? 96 : 68, Math.min(this.width / 2, 320));
    this.from = null;
  }

  /** The window turns over when the playhead leaves it. */
  show(time) {
    if (this.from === null || time < this.from || time > this.from + this.span) {
      this.from = clamp(time - this.span / 4, 0, Math.max(content.duration - this.span, 0));
      this.#draw();
    }
    for (const playhead of this.playheads) playhead.setAttribute("transform", `translate(${this.#x(time)})`);
    for (const [n, words] of this.states) {
      const { signal, flags } = stateAt(n, time);
      setText(words, [SIGNAL_WORDS[signal], ...flags].join(" · "));
    }
  }

  timeUnder(event, picture) {
    const { left, width } = picture.getBoundingClientRect();
    const x = ((event.clientX - left) * this.width) / width;
    return this.from + this.span * clamp((x - GUTTER) / (this.width - GUTTER - 2), 0, 1);
  }

  #x(time) {
    return GUTTER + ((time - this.from) / this.span) * (this.width - GUTTER - 2);
  }

  #draw() {
    this.to = this.from + this.span;
    this.ticks = timeTicks(this.from, this.to, this.width - GUTTER);
    [this.playheads, this.states] = [[], []];
    const rows = this.shown.map((n) => this.#crossing(n));
    byId("timeline").replaceChildren(
      ...(rows.length ? rows : [html("p", { class: "aside" }, "This site has no crossings.")]),
    );
    this.#axis();
    byId("axis").style.maxWidth = `${widthOf(byId("timeline"))}px`; // less any scroll bar
  }

  #playhead(top, bottom) {
    this.playheads.push(path("playhead", `M0,${top}V${bottom}`));
    return this.playheads.at(-1);
  }

  /** Spans as boxes. Those that touch on the screen become one, which bounds the work for a whole day. */
  #boxes(spans, y, height) {
    const runs = [];
    for (const [start, stop] of spans) {
      if (stop < this.from || start > this.to) continue;
      const [left, right] = [this.#x(Math.max(start, this.from)), this.#x(Math.min(stop, this.to))];
      if (runs.length && left <= runs.at(-1)[1] + 0.3) runs.at(-1)[1] = Math.max(right, runs.at(-1)[1]);
      else runs.push([left, right]);
    }
    return runs.map(([left, right]) => box(left, y, Math.max(right - left, 0.7), height)).join("");
  }

  #axis() {
    const marks = this.ticks.map((time) =>
      label(this.#x(time) > this.width - 26 ? "end" : "middle", this.#x(time), 11, clock(time)),
    );
    let y = 16;
    if (content.moments.length) {
      marks.push(label("end", GUTTER - 6, y + 10, "moments"), this.#moments(y));
      y += 15;
    }
    if (content.faults.length) {
      const spans = content.faults.map(({ start, stop }) => [start, stop ?? content.duration]);
      marks.push(label("end", GUTTER - 6, y + 8, "faults"), path("fault", this.#boxes(spans, y + 1, 7)));
      y += LANE;
    }
    redraw(byId("axis"), this.width, y + 2, marks, this.#playhead(14, y + 2));
  }

  /** Each has a mark, and its words where they fit before the next. */
  #moments(y) {
    const moments = content.moments.filter(([time]) => time >= this.from && time <= this.to);
    return moments.flatMap(([time, words], n) => {
      const x = this.#x(time);
      const room = this.#x(moments[n + 1]?.[0] ?? this.to) - x - 12;
      const mark = svg("path", { class: "moment", d: `M${x},${y + 2}l4,4.5l-4,4.5l-4,-4.5z` }, svg("title", {}, words));
      return [mark, words.length * 6.2 < room && label("", x + 7, y + 10, words)];
    });
  }

  #crossing(n) {
    const { name, length } = content.crossings[n];
    const plot = this.used.includes(n) ? this.plot : UNUSED_PLOT;
    const [lanes, help] = [content.lanes[n], helpLanes(n)];
    const share = (along) =>
      (clamp(along, -BEHIND_KERB, length + BEHIND_KERB) + BEHIND_KERB) / (length + 2 * BEHIND_KERB);
    const y = (along) => +(plot * (1 - share(along))).toFixed(1);
    const [top, depth, across] = [y(length), y(0) - y(length), this.width - GUTTER - 2];
    const lane = (row) => plot + 2 + row * LANE;
    const names = ["signal", "occupied", "call", "extend", ...help.map(([words]) => words)];
    const bottom = lane(names.length);
    const uprights = this.ticks.map((time) => `M${this.#x(time)},0V${bottom}`);
    const rules = [top, y(0), bottom + 1].map((at) => `M${GUTTER},${at}h${across}`);
    const frame = { x: GUTTER, width: across, height: plot, viewBox: `${GUTTER} 0 ${across} ${plot}` };
    const picture = redraw(
      svg("svg", { role: "img", "aria-label": `Time-distance diagram of ${name}` }),
      this.width,
      bottom + 2,
      path("roadway", box(GUTTER, top, across, depth)),
      ["walk", "clear"].map((signal) => path(`${signal} tint`, this.#boxes(lanes[signal], top, depth))),
      path("grid", [...uprights, ...rules].join("")),
      label("end", GUTTER - 6, top + 3, `${+length.toFixed(1)} m`),
      label("end", GUTTER - 6, y(0) + 1, "0 m"),
      names.map((words, row) => label("end", GUTTER - 6, lane(row) + 7.5, words)),
      path("dont_walk", this.#boxes(lanes.dont_walk, lane(0) + 3, 2)),
      ["walk", "clear"].map((signal) => path(signal, this.#boxes(lanes[signal], lane(0), 8))),
      this.span <= MOST_BANDS && this.#hatch(lanes.clear, lane(0) + 4),
      ["occupied", "call", "extend"].map((kind, row) => path(kind, this.#boxes(lanes[kind], lane(row + 1) + 1, 6))),
      path("longer", this.#boxes(lanes.longer, lane(2) + 3, 2)),
      help.map(([kind, spans], row) => this.#help(kind, spans, lane(row + 4))),
      svg("svg", frame, this.#trails(n, y)),
      this.#playhead(0, bottom),
    );
    const words = html("span");
    this.states.push([n, words]);
    return html("div", {}, html("h3", {}, html("bdi", {}, name), words), picture);
  }

  /** In the lane for sound, a tone is thinner than words, and a warning is taller. */
  #help(kind, spans, y) {
    const boxes = (test, top, height) =>
      this.#boxes(
        spans.filter(test).map(({ start, stop }) => [start, stop]),
        y + top,
        height,
      );
    if (kind !== "sound")
      return path(
        "shining",
        boxes(() => true, 1, 6),
      );
    return [
      path("spoken", boxes(({ words }) => !words, 3, 2) + boxes(({ words }) => words, 1, 6)),
      path(
        "warned",
        boxes(({ cue }) => WARNINGS.includes(cue), -1, 10),
      ),
    ];
  }

  #hatch(spans, y) {
    const x = (time) => this.#x(clamp(time, this.from, this.to));
    return path(
      "hatch",
      spans
        .filter(([start, stop]) => x(stop) > x(start))
        .map(([start, stop]) => `M${x(start)},${y}H${x(stop)}`)
        .join(""),
    );
  }

  #trails(n, y) {
    const here = (trails) =>
      trailsWithin(trails, this.from, this.to)
        .filter(({ crossing }) => crossing === n)
        .map(({ points }) => points);
    const edge = (points, sigmas) =>
      points.map(([time, along, , spread = 0]) => [this.#x(time), y(along + sigmas * spread)]);
    const lines = (trails) => trails.map((points) => line(edge(points, 0)) + "h0").join("");
    const { length } = content.crossings[n];
    const near = ([, along]) => Math.abs(along - length / 2) < length / 2 + BEHIND_KERB;
    const estimates = here(content.estimates);
    const sure = new Set(estimates.filter((points) => points.length > 2 && points.some((point) => point[4] >= SURE)));
    const ends = content.passages.filter(
      (p) => p.crossing === n && p.caught !== null && p.caught >= this.from && p.caught <= this.to,
    );
    return [
      this.span <= MOST_BANDS &&
        path(
          "band",
          [...sure].map((points) => line([...edge(points, 2), ...edge(points, -2).reverse()]) + "z").join(""),
        ),
      path("seen-trail", lines(figureRuns(n, this.from, this.to, 0))),
      path("carrier-trail", lines(figureRuns(n, this.from, this.to, 1))),
      path("trail doubtful", lines(estimates.filter((points) => !sure.has(points)))),
      path("trail", lines([...sure])),
      path(
        "true-trail",
        lines(
          here(content.truth)
            .map((points) => points.filter(near))
            .filter((points) => points.length),
        ),
      ),
      path("caught", ends.map(({ caught }) => `M${this.#x(caught)},${y(0)}V${y(length)}`).join("")),
    ];
  }
}
