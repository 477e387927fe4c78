"""The headline figures, in words."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from edge.report.history import Fault, History
from edge.report.stays import Stay


class Figure(NamedTuple):
    label: str
    value: str
    detail: str


def headline(stays: Sequence[Stay], histories: Mapping[str, History], faults: Sequence[Fault]) -> list[Figure]:
    cycles = sum(len(history.clear_ends) for history in histories.values())
    extensions = [seconds for history in histories.values() for seconds in history.extensions()]
    return [_caught(stays, cycles), _asked(extensions, cycles), _passages(stays), _pace(stays), _faults(faults)]


def _caught(stays: Sequence[Stay], cycles: int) -> Figure:
    label, caught = "On the road when clear ended", [stay for stay in stays if stay.caught is not None]
    if not cycles:
        return Figure(label, "n/a", "no clear was seen to end")
    detail = f"time was asked for {sum(stay.covered for stay in caught):,} of them"
    if lost := sum(stay.passage.outcome == "lost" for stay in caught):
        detail += f"; {lost:,} had gone silent and may have left"
    return Figure(
        label, f"{len(caught):,} of {len(stays):,}", detail if caught else f"in {_count(cycles, 'clearance')}"
    )


def _asked(extensions: Sequence[float], cycles: int) -> Figure:
    detail = "no extension outlasted clear"
    if extensions:
        among = f" in {_count(cycles, 'clearance')}" if cycles else ", with no end of clear to go by"
        detail = f"{_count(len(extensions), 'extension')}{among}; longest {max(extensions):,.0f}\N{NO-BREAK SPACE}s"
    return Figure("Extra time asked for", f"{sum(extensions):,.0f} s", detail)


def _passages(stays: Sequence[Stay]) -> Figure:
    outcomes = [stay.passage.outcome for stay in stays]
    kinds = [kind for kind in ("across", "turned_back", "lost") if kind in outcomes]
    detail = ", ".join(f"{outcomes.count(kind):,} {kind.replace('_', ' ')}" for kind in kinds)
    if stays:
        detail += f"; median wait {np.median([stay.passage.waited for stay in stays]):.0f}\N{NO-BREAK SPACE}s"
    return Figure("Passages", f"{len(stays):,}", detail or "nobody was seen to cross")


def _pace(stays: Sequence[Stay]) -> Figure:
    """Clearance times are commonly designed for the 15th percentile."""
    label, paces = "Pace, 15th percentile", [stay.passage.pace for stay in stays if stay.passage.pace is not None]
    if not paces:
        return Figure(label, "n/a", "nobody was timed")
    slowest, slow, median = np.percentile(paces, [0, 15, 50])
    return Figure(label, f"{slow:.2f} m/s", f"median {median:.2f}, slowest {slowest:.2f}, of {len(paces):,} timed")


def _faults(faults: Sequence[Fault]) -> Figure:
    lasting = sum(fault.stop is None for fault in faults)
    detail = f"{lasting:,} not cleared by the end" if lasting else "all cleared" if faults else "none reported"
    return Figure("Faults", f"{len(faults):,}", detail)


def _count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"
