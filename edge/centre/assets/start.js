// Asks the centre for news, again and again, and joins the controls to it.

let page = 0;
let site = null;

/** Asks `every` so many milliseconds while the page is in sight. Returns a function that asks at once. */
function follow(address, every, query, draw, fail = () => {}) {
  let timer, turn = 0;
  return async function ask() {
    const mine = ++turn; // an answer to an older question is thrown away
    clearTimeout(timer);
    if (query() && !document.hidden) {
      let news = null;
      try {
        const answer = await fetch(`${address}?${new URLSearchParams(query())}`, { signal: AbortSignal.timeout(15000) });
        if (answer.ok) news = await answer.json();
      } catch { /* `fail` says so */ }
      if (mine !== turn) return;
      timer = setTimeout(ask, every);
      if (news) draw(news);
      else fail();
    } else timer = setTimeout(ask, every);
  };
}

function warn(words) {
  if (byId("trouble").textContent !== words) tell("trouble", words);
}

const listed = () => ({ find: byId("find").value, state: byId("state").value, order: byId("order").value, page });
const askUnits = follow("page/units", 2000, listed, (news) => {
  page = news.page;
  warn(news.trouble && `Not up to date: ${news.trouble}`);
  if (site === null && news.units.length) {
    history.replaceState(null, "", linkTo(news.units[0].name));
    choose();
  }
  drawFleet(news);
  drawUnits(news, site);
}, () => warn("Not up to date: the centre does not answer"));

let lastLive = null;
const UNKNOWN = { state: "unknown", current: false, faults: [], vitals: null, walkers: [] };
const askLive = follow("page/live", 500, () => site && { site }, (news) => drawLive((lastLive = news)),
  () => drawLive({ plan: null, ...lastLive, ...UNKNOWN, lamps: lastLive?.lamps.map(() => null) ?? [] }));
const askFigures = follow("page/figures", 5000, () => site && { site, hours: byId("hours").value }, drawHistory);

function choose() {
  const chosen = new URLSearchParams(location.hash.slice(1)).get("site") || null;
  if (chosen !== site) { // one junction's figures must never stand under another's name
    for (const id of ["figures", "crossings", "faults", "by-time", "lamps", "junction", "vitals", "failing"]) byId(id).replaceChildren();
    lastLive = drawnPlan = null;
  }
  site = chosen;
  byId("site").hidden = !site;
  byId("nothing").hidden = !!site;
  byId("name").textContent = site;
  document.title = site ? `${site} · Crosswalk centre` : "Crosswalk centre";
  for (const table of ["hours", "passages", "faults"]) {
    filled(byId(`${table}-csv`), { href: `${table}.csv?${new URLSearchParams({ site, hours: byId("hours").value })}`, download: `${table}.csv` }, []);
  }
  askLive();
  askFigures();
}

function turnTo(number) {
  page = Math.max(number, 0);
  askUnits();
}

for (const id of ["find", "state", "order"]) byId(id).addEventListener("input", () => turnTo(0));
byId("previous").addEventListener("click", () => turnTo(page - 1));
byId("next").addEventListener("click", () => turnTo(page + 1));
byId("units").addEventListener("keydown", moveInUnits);
byId("hours").addEventListener("change", choose);
addEventListener("hashchange", () => {
  choose();
  askUnits();
  byId("name").scrollIntoView({ block: "nearest" });
});
addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target.matches("input") || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  byId("find").focus();
});
document.addEventListener("visibilitychange", () => [askUnits, askLive, askFigures].forEach((ask) => ask()));

choose();
askUnits();
