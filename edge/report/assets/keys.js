// The keys under the plan and the timeline. They list only what this report has.

/** Each entry is its words, then its marks in a box of 22 by 16. */
function drawKey(id, entries) {
  const swatch = (marks) => redraw(svg("svg", { "aria-hidden": true }), 22, 16, marks);
  byId(id).replaceChildren(
    ...entries.filter(Boolean).map(([words, ...marks]) => html("span", {}, swatch(marks), words)),
  );
}

function drawJunctionKey() {
  drawKey("junction-key", [
    content.estimates.length && [
      "tag, ± 2 standard deviations",
      path("spread", "M8,8h6"),
      path("estimate", ring(11, 8, 5)),
    ],
    ...figureKey(),
    content.accuracy && ["true place", path("true-place", ring(11, 8, 6.5))],
    ...["walk", "clear", "dont_walk"].map((signal) => [SIGNAL_WORDS[signal], lamp(signal, [11, 8])]),
    ["occupied", path("outline", box(2, 3, 18, 10))],
    ["extend", path("outline extended", box(3, 3, 16, 10))],
    ...helpKey(),
  ]);
}

function drawTimelineKey() {
  drawKey("timeline-key", [
    ["walk", path("walk", box(0, 4, 22, 8))],
    ["clear", path("clear", box(0, 4, 22, 8)), path("hatch", "M0,8h22")],
    ["don't walk", path("dont_walk", box(0, 7, 22, 2))],
    content.lanes.some(({ longer }) => longer.length) && [
      "call for a longer walk",
      path("call", box(0, 5, 22, 6)),
      path("longer", box(0, 7, 22, 2)),
    ],
    content.estimates.length && ["tag", path("band", "M0,8L22,0v8L0,16z"), path("trail", "M1,12L21,4")],
    anyFigure(3, PEDESTRIAN) && ["seen", path("seen-trail", "M1,12L21,4")],
    anyFigure(4, 1) && ["linked to a tag", path("carrier-trail", "M1,12L21,4")],
    content.accuracy && ["truth", path("true-trail", "M0,12L22,4")],
    ["clear ended with someone on the road", path("caught", "M11,1v14")],
    content.help.some(({ what }) => what === "sound") && [
      "words, tone",
      path("spoken", box(0, 5, 11, 6) + box(11, 7, 11, 2)),
    ],
    content.help.some(({ cue }) => WARNINGS.includes(cue)) && ["warning", path("warned", box(6, 3, 10, 10))],
  ]);
}
