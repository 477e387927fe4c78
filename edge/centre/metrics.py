"""The centre's counters, and everything that it knows in Prometheus's text format."""

import sqlite3
import time
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate

from edge.centre.fleet import STATES, Fleet
from edge.centre.ledger import Receipt

DELAYS = (0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 600, 3600)  # seconds
Sample = tuple[dict[str, str], float]


@dataclass
class Counts:
    """Since this process began."""

    trouble: str = "not yet connected to the broker"  # empty while messages flow
    messages: int = 0
    counted: int = 0
    doubles: int = 0
    redated: int = 0
    skipped: int = 0
    turned_away: int = 0
    delays: list[int] = field(default_factory=lambda: [0] * (len(DELAYS) + 1))
    delay_sum: float = 0.0

    def turn_away(self) -> None:
        self.turned_away += 1

    def add(self, messages: int, receipt: Receipt, now: float) -> None:
        self.messages += messages
        self.counted += receipt.counted
        self.doubles += receipt.doubles
        self.redated += receipt.redated
        for happened in receipt.times:
            self.delays[bisect_left(DELAYS, now - happened)] += 1
            self.delay_sum += max(now - happened, 0)


def exposition(counts: Counts, fleet: Fleet, database: sqlite3.Connection) -> str:
    return "".join([*_of_centre(counts), *_of_units(fleet, database)])


def _of_centre(counts: Counts) -> Iterator[str]:
    for name, meaning, value in (
        ("listening", "1 while messages flow from the broker into the history.", not counts.trouble),
        ("messages_total", "Messages received.", counts.messages),
        ("events_total", "Spooled events entered in the history.", counts.counted),
        ("doubles_total", "Spooled events that had been counted before.", counts.doubles),
        ("redated_total", "Events whose unit's clock was not believed.", counts.redated),
        ("skipped_total", "Messages that were malformed or past a limit.", counts.skipped),
        ("turned_away_total", "Web clients beyond the limit.", counts.turned_away),
        ("cpu_seconds_total", "Processor time used.", time.process_time()),
    ):
        yield from _family(name, meaning, [({}, value)])
    yield from _family("delay_seconds", "From an event to its commit.", [], "histogram")
    totals = list(accumulate(counts.delays))
    for bound, total in zip([*DELAYS, "+Inf"], totals, strict=True):
        yield _line("delay_seconds_bucket", {"le": str(bound)}, total)
    yield _line("delay_seconds_sum", {}, counts.delay_sum)
    yield _line("delay_seconds_count", {}, totals[-1])


def _of_units(fleet: Fleet, database: sqlite3.Connection) -> Iterator[str]:
    now = time.monotonic()
    units = [({"site": unit.name}, unit, unit.state(now)) for unit in fleet.units()]
    states = Counter(state for _, _, state in units)
    yield from _family("units", "Units in each state.", [({"state": state}, states[state]) for state in STATES])
    live = [(site, unit) for site, unit, state in units if state in ("ok", "faulty")]
    summaries = [(site, unit.summary) for site, unit in live if unit.summary]
    rows = database.execute("SELECT name, events, missing FROM sites")
    totals = [({"site": name}, events, missing) for name, events, missing in rows if fleet.unit(name)]
    families: dict[str, tuple[str, Iterable[Sample]]] = {
        "up": ("1 while the unit is heard.", ((site, state in ("ok", "faulty")) for site, _, state in units)),
        "info": ("Its version.", ((site | {"version": unit.version}, 1) for site, unit, _ in units if unit.version)),
        "faults": ("Parts that have failed.", ((site, len(unit.faults)) for site, unit in live)),
        "clock_error_seconds": ("How far its clock is ahead.", ((site, unit.clock_error) for site, unit in live)),
        "load": ("Processor seconds a second.", ((site, summary.load) for site, summary in summaries)),
        "temperature_celsius": (
            "Its hottest part.",
            ((site, summary.temperature) for site, summary in summaries if summary.temperature is not None),
        ),
        "dropped_total": (
            "What its queues dropped in this run.",
            ((site, sum(summary.dropped.values())) for site, summary in summaries),
        ),
        "events_total": ("Spooled events counted, ever.", ((site, events) for site, events, _ in totals)),
        "missing_events": ("Spooled events that have not come.", ((site, missing) for site, _, missing in totals)),
    }
    for name, (meaning, samples) in families.items():
        yield from _family(f"unit_{name}", meaning, samples)


def _family(name: str, meaning: str, samples: Iterable[Sample], kind: str = "") -> Iterator[str]:
    kind = kind or ("counter" if name.endswith("_total") else "gauge")
    yield f"# HELP crosswalk_{name} {meaning}\n# TYPE crosswalk_{name} {kind}\n"
    yield from (_line(name, labels, value) for labels, value in samples)


def _line(name: str, labels: dict[str, str], value: float) -> str:
    pairs = ",".join(f'{label}="{_escaped(text)}"' for label, text in labels.items())
    return f"crosswalk_{name}{f'{{{pairs}}}' if pairs else ''} {value:.15g}\n"


def _escaped(text: str) -> str:
    return text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
