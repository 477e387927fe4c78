// The list of units. Rows are changed in place, so that an update never takes the keyboard's focus away.

const count = (number) => Math.round(number).toLocaleString("en");
const several = (number, thing) => `${count(number)} ${thing}${number === 1 ? "" : "s"}`;
const isolated = (words) => html("bdi", {}, words);
const linkTo = (site) => `#${new URLSearchParams({ site })}`;

function drawFleet({ states, versions }) {
  const present = Object.entries(states).filter(([, number]) => number);
  const total = present.reduce((sum, [, number]) => sum + number, 0);
  const releases = versions.map(([version, number]) => `${count(number)} on ${version}`).join(", ");
  const health = present.reverse().map(([state, number]) => `${count(number)} ${state}`).join(", ");
  tell("fleet", [several(total, "unit"), health, releases].filter(Boolean).join(" · "));
  if (byId("state").length === 1) byId("state").append(...Object.keys(states).map((state) => new Option(state)));
}

function drawUnits({ units, found, first }, chosen) {
  const body = byId("units");
  const focused = body.contains(document.activeElement) ? document.activeElement.hash : null;
  while (body.rows.length > units.length) body.lastChild.remove();
  while (body.rows.length < units.length) {
    body.append(html("tr", {}, html("td", {}, html("a", { dir: "auto" })), html("td"), html("td", { class: "number" })));
  }
  units.forEach((unit, n) => {
    const [{ firstChild: link }, health, left] = body.rows[n].cells;
    if (link.textContent !== unit.name) link.textContent = unit.name;
    filled(link, { href: linkTo(unit.name), title: `${unit.name} ${unit.version}`, "aria-current": unit.name === chosen }, []);
    health.className = `health ${unit.state}`;
    health.textContent = health.title = unit.state === "faulty" ? unit.faults.join(", ") : unit.state;
    left.textContent = unit.passages ? `${count(unit.left)} of ${count(unit.passages)}` : "–";
  });
  // One link is the list's stop for Tab, and the arrow keys move among the rest.
  const links = [...body.querySelectorAll("a")];
  const stop = links.find((link) => link.hash === (focused ?? linkTo(chosen))) ?? links[0];
  for (const link of links) link.tabIndex = link === stop ? 0 : -1;
  if (focused) stop?.focus({ preventScroll: true });
  const range = found ? `${count(first + 1)} to ${count(first + units.length)} of ${count(found)}` : "No unit found";
  if (byId("range").textContent !== range) tell("range", range);
  byId("previous").ariaDisabled = first === 0;
  byId("next").ariaDisabled = first + units.length >= found;
}

function moveInUnits(event) {
  const links = [...byId("units").querySelectorAll("a")];
  const here = links.indexOf(event.target);
  const there = links[{ ArrowDown: here + 1, ArrowUp: here - 1, Home: 0, End: links.length - 1 }[event.key]];
  if (!there) return;
  event.preventDefault();
  [event.target.tabIndex, there.tabIndex] = [-1, 0];
  there.focus();
}
