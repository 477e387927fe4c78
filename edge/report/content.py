"""All that the page shows, as JSON of bounded size. Times are seconds from `start`; figures always count everything."""

import heapq
import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from edge import __version__
from edge.events import Event, Position
from edge.files.truth import Truth
from edge.profiles.site import Site
from edge.report.accuracy import accuracy, truly_caught
from edge.report.figures import headline
from edge.report.history import History, find_faults, histories
from edge.report.stays import Stay, find_stays
from edge.report.streets import streets
from edge.report.trails import Trail, find_trails, thin

T = TypeVar("T")

MOST_POINTS = 40_000  # of estimates, and again of truth
MOST_SPANS = 150_000
MOST_ROWS = 1000  # of passages, of faults and of captions
_LONGEST_TEXT = 500


def gather(
    site: Site, events: Sequence[Event], truth: Sequence[Truth], note: str, moments: Sequence[tuple[float, str]]
) -> dict[str, Any]:
    events, truth = sorted(events, key=lambda event: event.time), sorted(truth, key=lambda row: row.time)
    times = [item.time for items in (events, truth) for item in items] + [time for time, _ in moments]
    start, end = math.floor(min(times, default=0)), max(times, default=0)
    past = histories((crossing.name for crossing in site.crossings), events, end)
    stays, faults, true_trails = find_stays(site, events, past), find_faults(events), find_trails(site, truth)
    estimates = find_trails(site, (event for event in events if isinstance(event, Position)))
    packer = _Packer(start, past)
    return streets(site) | {
        "version": __version__,
        "note": note,
        "start": start,
        "duration": packer.time(end),
        "figures": [figure._asdict() for figure in headline(stays, past, faults)],
        "totals": [_totals(past[name], [s for s in stays if s.passage.crossing == name]) for name in past],
        "lanes": packer.lanes(),
        "estimates": packer.trails(estimates, "estimated"),
        "truth": packer.trails(true_trails, "true"),
        "passages": packer.passages(stays),
        "faults": [
            {
                "start": packer.time(fault.start),
                "stop": None if fault.stop is None else packer.time(fault.stop),
                "part": fault.part[:_LONGEST_TEXT],
                "detail": fault.detail[:_LONGEST_TEXT],
            }
            for fault in packer.first(faults, "faults")
        ],
        "moments": [(packer.time(t), text[:_LONGEST_TEXT]) for t, text in packer.first(sorted(moments), "captions")],
        "accuracy": accuracy(site, truth, events, start) | _caught(truly_caught(site, true_trails, past))
        if truth
        else None,
        "thinned": packer.thinned,
    }


def _caught(covered: list[bool]) -> dict[str, int]:
    return {"caught": len(covered), "covered": sum(covered)}


def _totals(history: History, stays: list[Stay]) -> dict[str, float]:
    return {
        "clearances": len(history.clear_ends),
        "calls": len(history.lanes["call"]),
        "passages": len(stays),
        "caught": sum(stay.caught is not None for stay in stays),
        "extra": round(sum(history.extensions()), 1),
    }


class _Packer:
    """Rounds and bounds each list, and keeps a sentence for everything that it leaves out."""

    def __init__(self, start: float, past: Mapping[str, History]) -> None:
        self._start, self._past = start, past
        self._numbers = {name: number for number, name in enumerate(past)}
        self.thinned: list[str] = []

    def time(self, time: float) -> float:
        return round(time - self._start, 2)

    def first(self, rows: Sequence[T], kind: str) -> Sequence[T]:
        if len(rows) > MOST_ROWS:
            self.thinned.append(f"The first {MOST_ROWS:,} of {len(rows):,} {kind} are shown.")
        return rows[:MOST_ROWS]

    def lanes(self) -> list[dict[str, list[tuple[float, float]]]]:
        starts = sorted(low for history in self._past.values() for spans in history.lanes.values() for low, _ in spans)
        cut = starts[MOST_SPANS] if len(starts) > MOST_SPANS else math.inf
        if cut < math.inf:
            self.thinned.append(f"Signals and requests are drawn for the first {self.time(cut) / 3600:.1f} h only.")
        return [
            {
                lane: [(self.time(low), self.time(high)) for low, high in spans if low < cut]
                for lane, spans in history.lanes.items()
            }
            for history in self._past.values()
        ]

    def trails(self, trails: list[Trail], kind: str) -> list[dict[str, Any]]:
        def at_clear_end(trail: Trail) -> bool:
            return self._past[trail.crossing].clear_end_within(trail.points[0][0], trail.points[-1][0]) is not None

        kept, step = thin(trails, MOST_POINTS, at_clear_end)
        if step:
            self.thinned.append(f"Points of {kind} trails are at least {step:g} s apart.")
        if len(kept) < len(trails):
            share = f"{len(kept):,} of {len(trails):,} {kind} trails"
            self.thinned.append(f"{share} are drawn, with those at the end of a clear chosen first.")
        return [
            {
                "crossing": self._numbers[trail.crossing],
                "points": [[self.time(time), *(round(value, 2) for value in rest)] for time, *rest in trail.points],
            }
            for trail in kept
        ]

    def passages(self, stays: list[Stay]) -> list[dict[str, Any]]:
        if len(stays) > MOST_ROWS:
            self.thinned.append(f"Of {len(stays):,} passages, the {MOST_ROWS:,} with most overrun are listed.")
        worst = heapq.nlargest(MOST_ROWS, stays, key=lambda stay: (stay.caught is not None, stay.passage.overrun))
        return [
            {key: value for key, value in stay.passage.as_dict().items() if key not in ("tag", "type")}
            | {
                "time": self.time(max(stay.start, self._start)),
                "crossing": self._numbers[stay.passage.crossing],
                "caught": None if stay.caught is None else self.time(stay.caught),
                "covered": stay.covered,
            }
            for stay in sorted(worst, key=lambda stay: stay.start)
        ]
