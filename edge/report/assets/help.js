// The help that was given: words and tones at the kerbs, signs, and lights in the road.

const TONES = { beacon: "♪ beacon tone", locator: "♪ locator tone" };
const WARNINGS = ["left", "right", "astray"];
const SIGNS = { wait: "WAIT", walk: "WALK", unknown: "?" };
const HELP_LANES = { sound: ["sound"], light: ["sign", "lights"], drivers: ["drivers"] };
const BUBBLE_LETTERS = 22; // to a line

const heardAs = ({ words, cue }) => (words ? `“${words}”` : (TONES[cue] ?? cue));
const driversSign = () => [path("lit", "M0,-10L10,0L0,10L-10,0z"), path("on-lit", "M0,-5v6m0,2v2")];

/** The lanes that crossing `n` needs, each as its name and its spans. */
function helpLanes(n) {
  return Object.entries(HELP_LANES)
    .map(([name, kinds]) => [name, content.help.filter(({ crossing, what }) => crossing === n && kinds.includes(what))])
    .filter(([, spans]) => spans.length);
}

/** What lies on the road, and what is drawn over the people. */
function drawHelp(plan, time) {
  const [under, over] = [[], []];
  for (const given of content.help) {
    if (given.start > time) break;
    if (time >= given.stop && given.stop < content.duration) continue;
    const crossing = content.crossings[given.crossing];
    const [side, pixel] = [plan.outwards(crossing), 1 / plan.scale];
    const behind = (pixels) => (given.kerb === "first" ? -pixels * pixel : crossing.length + pixels * pixel);
    const beside = (along, pixels) => plan.at(crossing, along, side * (crossing.width / 2 + pixels * pixel));
    if (given.what === "lights") {
      const places = given.lit.flatMap((along) =>
        [-1, 1].map((edge) => plan.at(crossing, along, (edge * crossing.width) / 2)),
      );
      over.push(path("lit lights", places.map((place) => ring(...place, 3.5)).join("")));
    } else if (crossing.length * plan.scale < LABEL_ROOM) {
      continue;
    } else if (given.what === "drivers") {
      under.push(svg("g", { class: "drivers", transform: `translate(${beside(12 * pixel, 18)})` }, driversSign()));
    } else if (given.what === "sign") {
      const [x, y] = beside(
        behind(10 + 14 * Math.abs(crossing.direction[0])),
        30 + 12 * Math.abs(crossing.direction[1]),
      );
      under.push(
        svg(
          "g",
          { class: "sign" },
          path("lit", box(x - 20, y - 8, 40, 16)),
          label("middle", x, y + 4, SIGNS[given.cue]),
        ),
      );
    } else {
      over.push(bubble(plan, given, beside(behind(4), 0), beside(behind(26), 20)));
    }
  }
  return [under, over];
}

function wrap(text) {
  const lines = [];
  for (const word of text.match(new RegExp(`\\S{1,${BUBBLE_LETTERS}}`, "gu")) ?? []) {
    if (lines.length && lines.at(-1).length + word.length < BUBBLE_LETTERS) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines;
}

/** It has a corner at `corner`, and lies away from the speaker as far as the picture allows. */
function bubble(plan, given, speaker, corner) {
  const lines = wrap(heardAs(given));
  const [width, height] = [Math.max(...lines.map((words) => words.length)) * 6.3 + 14, lines.length * 14 + 8];
  const x = clamp(corner[0] - (corner[0] < speaker[0] ? width : 0), 2, plan.width - width - 2);
  const y = clamp(corner[1] - (corner[1] < speaker[1] ? height : 0), 2, plan.height - height - 2);
  return svg(
    "g",
    { class: `bubble ${WARNINGS.includes(given.cue) ? "warning" : ""}` },
    path(
      "",
      line([speaker, [clamp(speaker[0], x + 8, x + width - 8), clamp(speaker[1], y + 4, y + height - 4)]]) +
        ring(...speaker, 2),
    ),
    svg("rect", { x, y, width, height, rx: 6 }),
    lines.map((words, n) => label("middle", x + width / 2, y + 15 + 14 * n, words)),
  );
}

function helpKey() {
  const any = (kind) => content.help.some(({ what }) => what === kind);
  return [
    any("lights") && ["lights in the road", path("lit", ring(6, 8, 3.5) + ring(16, 8, 3.5))],
    any("drivers") && ["sign for drivers", svg("g", { transform: "translate(11,8) scale(0.75)" }, driversSign())],
  ];
}
