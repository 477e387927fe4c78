// The error against a simulation's truth: two charts and the score.

const WIDEST_ERROR = 5; // metres on an axis; larger errors are drawn at its end

const percent = (share) => (share === null ? "n/a" : `${+(100 * share).toFixed(1)} %`);
const metres = (value) => (value === null ? "n/a" : `${value.toFixed(2)} m`);

/** Draws the axes, each given as its end, ticks and wording, then whatever `marks` makes with their scales. */
function drawChart(id, across, up, marks) {
  const [width, height, left, bottom] = [widthOf(byId(id).parentElement), 210, 44, 188];
  const x = (value) => left + (Math.min(value, across.end) / across.end) * (width - left - 22);
  const y = (value) => bottom - (Math.min(value, up.end) / up.end) * (bottom - 12);
  redraw(
    byId(id),
    width,
    height,
    path("grid", up.ticks.map((tick) => `M${left},${y(tick)}H${x(across.end)}`).join("")),
    up.ticks.map((tick) => label("end", left - 6, y(tick) + 4, up.words(tick))),
    across.ticks.map((tick) => label("middle", x(tick), bottom + 16, across.words(tick))),
    marks(x, y),
  );
}

function drawErrors({ percentiles, dots }) {
  const worst = percentiles.at(-1) || 1;
  const step = roundStep(clamp(worst, 0.1, WIDEST_ERROR) / 5);
  const ticks = Array.from(
    { length: Math.ceil(Math.min(worst, WIDEST_ERROR) / step) + 1 },
    (_, n) => +(n * step).toFixed(2),
  );
  const error = {
    end: ticks.at(-1),
    ticks,
    words: (tick) => `${tick === WIDEST_ERROR && worst > tick ? "≥" : ""}${tick} m`,
  };
  const share = { end: 100, ticks: [0, 25, 50, 75, 100], words: (tick) => `${tick} %` };
  drawChart("error-share", error, share, (x, y) =>
    percentiles.length
      ? [
          path("trail", line(percentiles.map((value, n) => [x(value), y(n)]))),
          [50, 95].flatMap((n) => [
            path("estimate", ring(x(percentiles[n]), y(n), 4.5)),
            label(
              percentiles[n] > 0.7 * error.end ? "end" : "",
              x(percentiles[n]) + 6,
              y(n) + 20,
              `${n} %: ${metres(percentiles[n])}`,
            ),
          ]),
        ]
      : [],
  );
  const end = Math.max(content.duration, 1);
  const time = { end, ticks: timeTicks(0, end, widthOf(byId("error-time").parentElement) - 66), words: clock };
  drawChart("error-time", time, error, (x, y) =>
    path("dots", dots.map(([at, value]) => line([[x(at), y(value)]]) + "h0").join("")),
  );
}

function drawScore(score) {
  const rows = [
    ["Really on the road when clear ended", `${score.caught}`],
    ["Of those, time asked for until off it", `${score.covered}`],
    ["Walks shown as unoccupied part-way", `${score.exposed} of ${score.walks}`],
    ["Occupied with nobody there, for each walk", `${score.idle_per_walk.toFixed(1)} s`],
    [`Packets located, of ${score.sent.toLocaleString("en")}`, percent(score.located)],
    ["Put on the right crossing", percent(score.right_crossing)],
    ["Error there: median, 95th percentile", `${metres(score.median_error)}, ${metres(score.p95_error)}`],
    ["The same, on the roadway alone", score.on_road.map(metres).join(", ")],
    ["Truth within the spread that is drawn", percent(score.within_spread)],
    ["Positions with no packet behind them", `${score.invented}`],
  ];
  if (score.camera) {
    rows.push(
      ["Camera's pedestrians with someone there", percent(score.camera.real)],
      ["Their median error", metres(score.camera.median_error)],
      ["Links to someone who does carry a tag", percent(score.camera.right_carrier)],
    );
  }
  byId("score").append(...rows.map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value))));
}
