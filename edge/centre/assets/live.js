// One junction as it is now. The report's plan draws it, as a recording that is one instant long.

const ASKED = { call: "call", longer: "longer walk", extend: "extend" };
let junction, drawnPlan;

/** A table that has not changed is left alone, so that it can be selected and read aloud. */
function replaceTable(id, ...table) {
  const before = byId(id).firstChild;
  drawTable(id, ...table);
  if (before) (before.isEqualNode(byId(id).lastChild) ? byId(id).lastChild : before).remove();
}

function drawLive(live) {
  drawHealth(live);
  const { plan, lamps, walkers, current } = live;
  const doubt = current ? "" : "No current news: the state of this junction is unknown";
  const caption = plan ? doubt || (walkers ? "" : "Too many junctions are open, so walkers are not shown") : "This unit has sent no plan";
  if (byId("caption").textContent !== caption) byId("caption").textContent = caption;
  const rows = (plan?.crossings ?? []).map(({ name }, n) => ({ name, lamp: lamps[n], people: walkers?.filter(([crossing]) => crossing === n).length }));
  replaceTable("lamps", rows, "No crossing is known.", [
    ["Crossing", ({ name }) => isolated(name)],
    ["Signal", ({ lamp }) => (lamp && Object.hasOwn(SIGNAL_WORDS, lamp.signal) ? SIGNAL_WORDS[lamp.signal] : "unknown")],
    ["Roadway", ({ lamp }) => (lamp?.occupied ? "occupied" : lamp?.occupied === false ? "empty" : "unknown")],
    ["Asks for", ({ lamp }) => Object.keys(ASKED).filter((what) => lamp?.[what]).map((what) => ASKED[what]).join(", ") || "–"],
    ["Tags", ({ lamp, people }) => (lamp && walkers ? count(people) : "–"), "number"],
  ]);
  drawPlan(plan ?? { crossings: [], masts: [] }, lamps, walkers ?? []);
}

function drawPlan(plan, lamps, walkers) {
  const lanes = (lamp) => Object.fromEntries(["walk", "clear", "dont_walk", "occupied", ...Object.keys(ASKED)]
    .map((lane) => [lane, lamp?.signal === lane || lamp?.[lane] ? [[0, 1]] : []]));
  const estimates = walkers.map(([crossing, ...place]) => ({ crossing, points: [[0, ...place]] }));
  Object.assign(content, plan, { duration: 1, lanes: lamps.map(lanes), estimates, truth: [], seen: [], help: [] });
  const wanted = JSON.stringify([plan, widthOf(byId("stage"))]);
  if (wanted !== drawnPlan) [junction, drawnPlan] = [new Junction([...plan.crossings.keys()]), wanted];
  junction.show(0);
  drawJunctionKey();
}

function drawHealth({ state, version, faults, vitals }) {
  const facts = [version && `version ${version}`];
  if (vitals) {
    const dropped = Object.values(vitals.dropped).reduce((sum, number) => sum + number, 0);
    const up = vitals.uptime < 172800 ? lasting(vitals.uptime) : several(Math.floor(vitals.uptime / 86400), "day");
    facts.push(`up ${up}`, `load ${vitals.load.toFixed(2)}`, vitals.temperature !== null && `${vitals.temperature.toFixed(0)} °C`, dropped && `${count(dropped)} dropped`);
  }
  byId("vitals").replaceChildren(html("span", { class: `health ${state}` }, state), ...facts.filter(Boolean).flatMap((fact) => [" · ", isolated(fact)]));
  byId("failing").replaceChildren(...faults.map(([part, detail]) => html("li", {}, html("strong", {}, isolated(part)), ": ", isolated(detail))));
}
