// One junction's history: the headline figures, passages through time, the table for retiming and the fault log.

const fixed = (value, digits, unit = "") => (value === null ? "–" : value.toFixed(digits) + unit);
const dated = (time, parts) => new Date(time * 1000).toLocaleString("en-GB", parts);
const ENOUGH = 20; // timed passages, under which a percentile is no ground for retiming
const DAY = { day: "numeric", month: "short" };
const MINUTE = { hour: "2-digit", minute: "2-digit" };

function drawHistory(figures) {
  drawHeadlines(figures);
  drawByTime(figures);
  const whole = (heading, key) => [heading, (row) => count(row[key]), "number"];
  const measure = (heading, key, digits) => [heading, (row) => fixed(row[key], digits), "number"];
  replaceTable("crossings", figures.crossings, "No crossing is known.", [
    ["Crossing", (row) => isolated(row.name)],
    measure("Length,\u00a0m", "length", 1), whole("Passages", "passages"), whole("Calls", "calls"),
    measure("Median wait, s", "wait", 0), measure("15th pace, m/s", "slow_pace", 2),
    measure("Clear needed, s", "clear_needed", 0), measure("Usual clear, s", "plain_clear", 0), measure("Extended clear, s", "extended_clear", 0),
    whole("Extensions", "extensions"), whole("Past clear, s", "seconds_past_clear"), whole("Left on road", "left_on_road"),
  ], (row) => row.timed >= ENOUGH && row.plain_clear !== null && row.clear_needed > row.plain_clear);
  replaceTable("faults", figures.faults, "No fault was reported in this period.", [
    ["When", ([time]) => dated(time, { ...DAY, ...MINUTE })], ["Part", ([, part]) => isolated(part)],
    ["News", ([, , ok]) => (ok ? "ok" : "failed")], ["Detail", ([, , , detail]) => isolated(detail)],
  ]);
}

function drawHeadlines({ whole, missing, since }) {
  const others = [whole.turned_back && `${count(whole.turned_back)} turned back`, whole.lost && `${count(whole.lost)} lost`,
    missing && `${several(missing, "event")} never came`];
  byId("figures").replaceChildren(...[
    ["Left on the road", `${count(whole.left_on_road)} of ${count(whole.passages)}`, "still crossing when clear ended"],
    ["Extensions asked for", count(whole.extensions), `in ${several(whole.clearances, "clearance")}; ${count(whole.seconds_past_clear)} s past clear`],
    ["Passages", count(whole.passages), [`since ${dated(since, { ...DAY, ...MINUTE })}`, ...others].filter(Boolean).join("; ")],
    ["Median wait", fixed(whole.wait, 0, " s"), whole.wait === null ? "nobody was seen to wait" : `95th percentile ${fixed(whole.long_wait, 0, " s")}; ${several(whole.calls, "call")}, ${count(whole.longer_calls)} for longer`],
    ["Pace, 15th percentile", fixed(whole.slow_pace, 2, " m/s"), whole.timed ? `median ${fixed(whole.pace, 2)}, of ${count(whole.timed)} timed` : "nobody was timed"],
  ].map(([name, value, detail]) => html("div", {}, html("dt", {}, name), html("dd", { class: "value" }, value), html("dd", { class: "aside" }, detail.replace(/(\d) /g, "$1\u00a0")))));
}

function drawByTime({ hours, since, now }) {
  const [width, height, left, foot] = [widthOf(byId("chart")), 180, 36, 18];
  const hoursInBar = now - since > 10 * 86400 ? 6 : 1;
  const step = 3600 * hoursInBar;
  const bars = Array.from({ length: Math.floor((now - since) / step) + 1 }, () => [0, 0]);
  for (const [time, ...numbers] of hours) {
    const bar = bars[Math.min(Math.floor((time - since) / step), bars.length - 1)];
    numbers.forEach((number, n) => (bar[n] += number));
  }
  const tick = roundStep(Math.max(...bars.map(([passages]) => passages), 4) / 4);
  const pitch = (width - left) / bars.length;
  const y = (number) => height - foot - (number / (4 * tick)) * (height - foot - 8);
  const column = (kind, n) => path(kind, bars.map((bar, i) => box(left + (i + 0.1) * pitch, y(bar[n]), 0.8 * pitch, y(0) - y(bar[n]))).join(""));
  const daily = bars.length > 48;
  const every = daily ? (24 / hoursInBar) * Math.ceil((60 * hoursInBar) / 24 / pitch) : Math.ceil(50 / pitch);
  redraw(byId("by-time"), width, height,
    [0, 1, 2, 3, 4].map((n) => [path("grid", `M${left},${y(n * tick)}H${width}`), label("end", left - 6, y(n * tick) + 4, count(n * tick))]),
    column("bar", 0), column("dont_walk", 1),
    bars.map((_, i) => i % every === 0 && left + i * pitch < width - 20 && label("middle", left + i * pitch, height - 3, dated(since + i * step, daily ? DAY : MINUTE))));
  tell("chart-title", `Passages in each ${hoursInBar > 1 ? `${hoursInBar} hours` : "hour"}, local time`);
  drawKey("chart-key", [["passages", path("bar", box(4, 2, 14, 12))], ["of which left on the road", path("dont_walk", box(4, 8, 14, 6))]]);
}
