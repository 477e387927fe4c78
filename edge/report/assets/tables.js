// The words on the page: its heading, the headline figures and the tables.

function tell(id, text) {
  byId(id).textContent = text;
  byId(id).hidden = !text;
}

function drawHeading() {
  const count = content.crossings.length;
  const from = DATED ? ` from ${utc(0).slice(0, -5).replace("T", " ")} UTC` : "";
  const period = content.duration ? lasting(content.duration) + from : "nothing happened in this recording";
  tell("period", `Crosswalk report · ${count} crossing${count === 1 ? "" : "s"} · ${period}`);
  tell("note", content.note);
  tell(
    "reach",
    content.seen.length
      ? "Outside the camera's view, only people who carry a tag are known."
      : "Only people who carry a tag are seen.",
  );
  tell("version", `Crosswalk ${content.version}.`);
  tell(
    "thinned",
    content.thinned.length
      ? `Thinned to keep this file small; the figures count everything. ${content.thinned.join(" ")}`
      : "",
  );
  byId("simulated").hidden = byId("accuracy").hidden = !content.accuracy;
  byId("figures").append(
    ...content.figures.map((figure) =>
      html(
        "div",
        {},
        html("dt", {}, figure.label),
        html("dd", { class: "value" }, figure.value),
        html("dd", { class: "aside" }, figure.detail),
      ),
    ),
  );
}

/** A column is its heading, its cell for a row, and "number" if it holds figures. */
function drawTable(id, rows, none, columns, marked = () => false) {
  const head = html(
    "tr",
    {},
    columns.map(([heading, , kind = ""]) => html("th", { scope: "col", class: kind }, heading)),
  );
  const body = rows.map((row) =>
    html(
      "tr",
      { class: marked(row) ? "marked" : "" },
      columns.map(([, cell, kind = ""]) => html("td", { class: kind }, cell(row))),
    ),
  );
  byId(id).append(
    rows.length
      ? html("table", {}, html("thead", {}, head), html("tbody", {}, body))
      : html("p", { class: "aside" }, none),
  );
}

function remark({ caught, covered, overrun, outcome }) {
  const who = outcome === "lost" ? "Perhaps on the road" : "On the road";
  if (caught !== null) return `${who} when clear ended; time ${covered ? "asked for" : "not asked for throughout"}`;
  return overrun > 0 ? "Stepped out under don't walk" : "";
}

/** `visit` moves the playhead to a time. */
function drawTables(visit) {
  const when = (time) => {
    const button = html("button", { type: "button", title: "Show this moment" }, clock(time));
    button.addEventListener("click", () => visit(time));
    return button;
  };
  const text = (words) => html("bdi", {}, words);
  const figure = (heading, key, digits = 0) => [heading, (row) => row[key]?.toFixed(digits) ?? "–", "number"];
  drawTable(
    "crossings",
    content.crossings.map((crossing, n) => ({ ...crossing, ...content.totals[n] })),
    "This site has no crossings.",
    [
      ["Crossing", (row) => text(row.name)],
      figure("Length, m", "length", 1),
      figure("Clearances", "clearances"),
      figure("Calls", "calls"),
      figure("Passages", "passages"),
      figure("On the road when clear ended", "caught"),
      figure("Extra time asked for, s", "extra", 1),
    ],
  );
  drawTable(
    "passages",
    content.passages,
    "Nobody was seen to cross.",
    [
      ["Stepped out", (row) => when(row.time)],
      ["Crossing", (row) => text(content.crossings[row.crossing].name)],
      ["Outcome", (row) => row.outcome.replace("_", " ")],
      figure("Wait, s", "waited", 1),
      figure("On the road, s", "duration", 1),
      figure("Pace, m/s", "pace", 2),
      figure("Overrun, s", "overrun", 1),
      ["Remark", remark],
    ],
    (row) => row.caught !== null,
  );
  drawTable("faults", content.faults, "No fault was reported.", [
    ["Began", (row) => when(row.start)],
    ["Lasted", (row) => (row.stop === null ? "to the end" : lasting(row.stop - row.start))],
    ["Part", (row) => text(row.part)],
    ["Detail", (row) => text(row.detail)],
  ]);
  const spoken = content.help.filter(({ what }) => what === "sound");
  byId("sounds").hidden = !spoken.length;
  drawTable(
    "spoken",
    spoken,
    "",
    [
      ["Began", (row) => when(row.start)],
      ["Lasted", (row) => `${(row.stop - row.start).toFixed(1)} s`, "number"],
      ["Crossing", (row) => text(content.crossings[row.crossing].name)],
      ["Kerb", (row) => row.kerb],
      ["Heard", (row) => text(heardAs(row))],
    ],
    ({ cue }) => WARNINGS.includes(cue),
  );
  byId("captions").hidden = !content.moments.length;
  drawTable("moments", content.moments, "", [
    ["Time", ([time]) => when(time)],
    ["What happened", ([, words]) => text(words)],
  ]);
}
