"""The fleet and one junction, as the page shows them. No tag leaves here."""

import time
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

from edge.centre.fleet import STATES, Fleet, Unit
from edge.profiles.table import fold
from edge.report.streets import streets

PAGE = 25  # units


def listing(fleet: Fleet, league: Mapping[str, tuple[int, int]], query: Mapping[str, str], page: int) -> dict[str, Any]:
    """One page of the units whose name, version or failed part holds `find`, in the `state` and `order` asked for."""
    now, units, find = time.monotonic(), fleet.units(), fold(query.get("find", ""))
    states = {unit.name: unit.state(now) for unit in units}
    orders: dict[str, Callable[[Unit], int]] = {
        "health": lambda unit: STATES.index(states[unit.name]),
        "left": lambda unit: -league.get(unit.name, (0, 0))[1],
    }
    rank = orders.get(query.get("order", "health"), lambda _: 0)
    found = [unit for unit in units if query.get("state") in (None, states[unit.name])]
    if find:
        found = [unit for unit in found if find in fold("\n".join([unit.name, unit.version, *unit.faults]))]
    found.sort(key=lambda unit: (rank(unit), unit.name.casefold(), unit.name))
    page = min(page, max(len(found) - 1, 0) // PAGE)
    counts = Counter(states.values())
    return {
        "states": {state: counts[state] for state in STATES},
        "versions": Counter(unit.version for unit in units if unit.version).most_common(4),
        "found": len(found),
        "page": page,
        "first": page * PAGE,
        "units": [
            {"name": unit.name, "state": states[unit.name], "version": unit.version, "faults": list(unit.faults)[:3]}
            | dict(zip(("passages", "left"), league.get(unit.name, (0, 0)), strict=True))
            for unit in found[page * PAGE : (page + 1) * PAGE]
        ],
    }


def live(fleet: Fleet, unit: Unit, listening: bool) -> dict[str, Any]:
    """Lamps and walkers are given only while they are known to be current."""
    now, site, status, summary = time.monotonic(), unit.site, unit.status, unit.summary
    state, positions = unit.state(now), fleet.walkers(unit.name, now)
    current = listening and state in ("ok", "faulty")
    crossings = {crossing.name: (number, crossing) for number, crossing in enumerate(site.crossings if site else ())}
    walkers = [
        [crossings[at.crossing][0], *crossings[at.crossing][1].locate(at.x, at.y), at.spread, at.confidence]
        for at in positions or ()
        if current and at.crossing in crossings
    ]
    return {
        "state": state,
        "current": current,
        "version": unit.version,
        "faults": list(unit.faults.items()),
        "vitals": summary.model_dump(exclude={"site"}) if current and summary else None,
        "plan": streets(site) if site and crossings else None,
        "lamps": [
            status.crossings[name].model_dump() if current and status and name in status.crossings else None
            for name in crossings
        ],
        "walkers": None if positions is None else walkers,
    }
