// What the camera saw, on the plan and on the timeline. A point is time, east, north, kind, and 1 with a tag.

const [PEDESTRIAN, CYCLIST, VEHICLE] = [0, 1, 2];
const FIGURE_LINGER = 0.3; // seconds
const AT_KERB = 1.5; // metres; someone who comes no nearer only passes along the pavement
const VEERED = 2; // metres outside the stripes in which a figure is still on the timeline

/** Drawn about the origin, heading to the right. `scale` is pixels a metre. */
function figureMarks(kind, tagged, scale) {
  const [long, wide] = [Math.max(4.2 * scale, 14), Math.max(1.8 * scale, 7)];
  const body = [
    () => path("figure", ring(0, 0, 4)),
    () => path("cyclist", `${ring(-5, 0, 3)}${ring(5, 0, 3)}M-2,0h4`),
    () => svg("rect", { class: "vehicle", x: -long / 2, y: -wide / 2, width: long, height: wide, rx: wide / 4 }),
  ][kind]();
  return [tagged && path("carrier", ring(0, 0, 9.5)), body];
}

function drawFigures(plan, time) {
  return trailsWithin(content.seen, time - FIGURE_LINGER, time).map((trail) => {
    const [, , , kind, tagged] = trail.points[countUpTo(trail.points, time) - 1];
    const at = (when) => plan.pixel(placeAt(trail, Math.max(when, trail.points[0][0])).slice(1));
    const [[x, y], [fromX, fromY], [toX, toY]] = [time, time - 1, time + 1].map(at);
    const turn = kind === PEDESTRIAN ? 0 : (Math.atan2(toY - fromY, toX - fromX) * 180) / Math.PI;
    return svg("g", { transform: `translate(${x},${y}) rotate(${turn})` }, figureMarks(kind, tagged, plan.scale));
  });
}

/** Unbroken runs of time and distance along crossing `n`, for pedestrians with a tag or without. */
function figureRuns(n, from, to, tagged) {
  const { length, width } = content.crossings[n];
  const runs = [];
  for (const { crossing, points } of trailsWithin(content.seen, from, to)) {
    if (crossing !== n) continue;
    runs.push([]);
    for (const [time, x, y, kind, tag] of points) {
      const [along, across] = locate(content.crossings[n], [x, y]);
      const on = Math.abs(across) < width / 2 + VEERED && Math.abs(along - length / 2) < length / 2 + BEHIND_KERB;
      if (on && kind === PEDESTRIAN && tag === tagged) runs.at(-1).push([time, along]);
      else if (runs.at(-1).length) runs.push([]);
    }
  }
  return runs.filter((run) => run.some(([, along]) => Math.abs(along - length / 2) < length / 2 + AT_KERB));
}

const anyFigure = (column, value) => content.seen.some(({ points }) => points.some((point) => point[column] === value));

function figureKey() {
  const entry = (words, kind, tagged) => [
    words,
    svg("g", { transform: `translate(11,8) scale(${tagged ? 0.75 : 1})` }, figureMarks(kind, tagged, 4.5)),
  ];
  return [
    anyFigure(3, PEDESTRIAN) && entry("seen by the camera", PEDESTRIAN),
    anyFigure(4, 1) && entry("seen, and linked to a tag", PEDESTRIAN, true),
    anyFigure(3, CYCLIST) && entry("cyclist", CYCLIST),
    anyFigure(3, VEHICLE) && entry("vehicle", VEHICLE),
  ];
}
