// What stands still on the plan: roads, stripes, masts, the scale and north.

const FADE = 6; // metres over which a road that is not known to go on fades out
const ISLAND = 1.3; // metres of pavement round a mast
const MAST_MARKS = { array: "M-11,-2h8l3,-7l3,7h8v4h-22z", camera: "M-8,-2h2v-4h4v4h4v-4h4v4h2v7h-16z" };

/** Roads cover each other's kerbs where they meet. */
function drawStreets(plan) {
  const roads = content.crossings.map((crossing) => plan.patch(crossing, 0, crossing.length, crossing.road)).join("");
  const stripes = content.crossings.flatMap((crossing) => {
    const count = Math.round(crossing.length / 1.1);
    const pitch = crossing.length / count;
    return Array.from({ length: count }, (_, n) => plan.patch(crossing, (n + 0.25) * pitch, (n + 0.75) * pitch));
  });
  const ends = content.crossings.flatMap((crossing, n) =>
    crossing.road.map((end, side) => fade(plan, crossing, end, `fade${n}-${side}`)),
  );
  const islands = content.masts.map(({ place }) => ring(...plan.pixel(place), ISLAND * plan.scale));
  return [
    path("kerb", roads),
    path("road", roads),
    ...ends,
    path("island", islands.join("")),
    path("paint", stripes.join("")),
  ];
}

/** A road that ends in another one needs none. */
function fade(plan, crossing, end, id) {
  const joins = content.crossings.some((other) => {
    const [along, across] = locate(other, onSite(crossing, crossing.length / 2, end));
    return other !== crossing && along > 0 && along < other.length && across > other.road[0] && across < other.road[1];
  });
  const [way, edge] = [Math.sign(end), 3 / plan.scale];
  const start = way * Math.max(Math.abs(end) - FADE, crossing.width / 2);
  const [[x1, y1], [x2, y2]] = [start, end].map((across) => plan.at(crossing, 0, across));
  const stops = [0, 1].map((offset) => svg("stop", { offset, "stop-opacity": offset }));
  const d = plan.patch(crossing, -edge, crossing.length + edge, [start, end + way * edge]);
  return (
    !joins &&
    svg(
      "g",
      {},
      svg("linearGradient", { id, gradientUnits: "userSpaceOnUse", x1, y1, x2, y2 }, stops),
      svg("path", { d, fill: `url(#${id})` }),
    )
  );
}

/** One that is out of the picture stands at its edge. */
function drawMast(plan, { name, place, heading }) {
  const [trueX, trueY] = plan.pixel(place);
  const [x, y] = [clamp(trueX, 4, plan.width - 4), clamp(trueY, 4, plan.height - 4)];
  const away = distance([x, y], [trueX, trueY]) / plan.scale;
  const side = x < 90 && away ? "" : x > plan.width - 90 && away ? "end" : "middle";
  const marks = [path("view", "M0,0L-24,-24A34,34 0 0 1 24,-24z"), path("mast", MAST_MARKS[name])];
  return [
    svg("g", { transform: `translate(${x},${y}) rotate(${heading})` }, marks),
    label(side, x, y > plan.height - 30 ? y - 36 : y + 22, away > 3 ? `${name}, ${away.toFixed(0)} m further` : name),
  ];
}

function drawCompass({ width, height, scale }) {
  const metres = roundStep(40 / scale);
  return [
    path("ruler", `M14,${height - 18}v5h${metres * scale}v-5M${width - 20},44v-18m-4,6l4,-6l4,6`),
    label("", 19, height - 19, `${metres} m`),
    label("middle", width - 20, 20, "N"),
  ];
}
