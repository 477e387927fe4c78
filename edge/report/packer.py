"""Rounds and bounds each list that the page shows. Times become seconds from the report's start."""

import heapq
import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from edge.report.helps import Given
from edge.report.history import History
from edge.report.stays import Stay
from edge.report.trails import Trail, thin

T = TypeVar("T")

MOST_POINTS = 40_000  # of estimates, and again of the camera's figures and of truth
MOST_SPANS = 150_000
MOST_ROWS = 1000  # of passages, of faults and of captions
MOST_HELP = 1_000_000  # bytes, roughly


class Packer:
    """`thinned` gets a sentence for everything that is left out."""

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
            history = self._past.get(trail.crossing)
            return history is not None and history.clear_end_within(trail.points[0][0], trail.points[-1][0]) is not None

        kept, step = thin(trails, MOST_POINTS, at_clear_end)
        if step:
            self.thinned.append(f"Points of {kind} trails are at least {step:g} s apart.")
        if len(kept) < len(trails):
            share = f"{len(kept):,} of {len(trails):,} {kind} trails"
            self.thinned.append(f"{share} are drawn, with those at the end of a clear chosen first.")
        return [
            {
                "crossing": self._numbers.get(trail.crossing),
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

    def help(self, spans: Sequence[Given]) -> list[dict[str, Any]]:
        rows, room = [], MOST_HELP
        for span in spans:
            given = span.event
            row = {"start": self.time(given.time), "stop": self.time(span.stop)}
            rows.append(given.as_dict() | row | {"crossing": self._numbers[given.crossing]})
            del rows[-1]["type"], rows[-1]["time"]
            if (room := room - len(ascii(rows[-1]))) < 0:
                self.thinned.append(f"Help is drawn for the first {row['start'] / 3600:.1f} h only.")
                break
        return rows
