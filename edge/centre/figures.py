"""What an engineer needs to retime one junction's signal, from the history."""

import sqlite3
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from edge.centre.cycle import TALLIES
from edge.centre.ledger import HOUR
from edge.profiles.site import Site

_OF_SITE = "site = (SELECT id FROM sites WHERE name = ?) AND time >= ?"
_MOST_PASSAGES = 200_000  # the newest, for percentiles
_MOST_FAULTS = 50
_MOST_ROWS = 200  # crossings, those since renamed included


def start_of(hours: int, now: float) -> int:
    """A period is whole hours, and this hour so far."""
    return int(now // HOUR - hours) * HOUR


def figures(database: sqlite3.Connection, name: str, site: Site | None, since: int) -> dict[str, Any]:
    database.execute("BEGIN")  # one view for all the queries
    sums = ", ".join(f"total({tally})" for tally in TALLIES)
    tallies = {
        crossing: dict(zip(TALLIES, values, strict=True))
        for crossing, *values in database.execute(
            f"SELECT crossing, {sums} FROM hours WHERE {_OF_SITE} GROUP BY 1 LIMIT {_MOST_ROWS}", [name, since]
        )
    }
    passages = defaultdict[str, list[Any]](list)
    query = f"SELECT crossing, outcome, waited, pace FROM passages WHERE {_OF_SITE} ORDER BY time DESC LIMIT ?"
    for crossing, *passage in database.execute(query, [name, since, _MOST_PASSAGES]):
        passages[crossing].append(passage)
    lengths = {crossing.name: crossing.length for crossing in site.crossings} if site else {}
    nothing = dict.fromkeys(TALLIES, 0.0)
    crossings = [
        {"name": crossing} | _row(tallies.get(crossing, nothing), passages[crossing], lengths.get(crossing))
        for crossing in {**lengths, **tallies}
    ]
    whole = {tally: sum(row[tally] for row in tallies.values()) for tally in TALLIES}
    by_hour = f"SELECT time, sum(passages), sum(left_on_road) FROM hours WHERE {_OF_SITE} GROUP BY 1"
    faults = f"SELECT time, part, ok, detail FROM faults WHERE {_OF_SITE} ORDER BY time DESC, rowid DESC LIMIT ?"
    return {
        "since": since,
        "whole": _row(whole, [passage for some in passages.values() for passage in some], None),
        "crossings": crossings,
        "hours": database.execute(by_hour, [name, since]).fetchall(),
        "faults": database.execute(faults, [name, since, _MOST_FAULTS]).fetchall(),
        "missing": database.execute("SELECT total(missing) FROM sites WHERE name = ?", [name]).fetchone()[0],
    }


def league(database: sqlite3.Connection, since: int) -> dict[str, tuple[int, int]]:
    """Each site's passages, and how many of them were left on the road."""
    sums = "SELECT name, sum(passages), sum(left_on_road) FROM sites CROSS JOIN hours ON site = id AND time >= ?"
    return {name: (passages, left) for name, passages, left in database.execute(f"{sums} GROUP BY id", [since])}


def _row(tally: dict[str, float], passages: Sequence[Sequence[Any]], length: float | None) -> dict[str, Any]:
    """Clearance times are commonly designed for the 15th percentile of pace."""
    paces = [pace for _, _, pace in passages if pace is not None and pace > 0]
    slow, pace = _percentiles(paces, 15, 50)
    wait, long_wait = _percentiles([waited for _, waited, _ in passages], 50, 95)
    return tally | {
        "length": length,
        "turned_back": sum(outcome == "turned_back" for outcome, _, _ in passages),
        "lost": sum(outcome == "lost" for outcome, _, _ in passages),
        "wait": wait,
        "long_wait": long_wait,
        "timed": len(paces),
        "pace": pace,
        "slow_pace": slow,
        "clear_needed": length / max(slow, 0.01) if length and slow else None,
        "plain_clear": _mean(tally["plain_clear_seconds"], tally["plain_clears"]),
        "extended_clear": _mean(tally["extended_clear_seconds"], tally["extended_clears"]),
    }


def _percentiles(values: Sequence[float], *ranks: int) -> list[float | None]:
    return [float(value) for value in np.percentile(values, ranks)] if values else [None] * len(ranks)


def _mean(total: float, count: float) -> float | None:
    return total / count if count else None
