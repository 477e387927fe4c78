"""How the events compare with a simulation's truth."""

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from edge.events import Event
from edge.files.truth import Truth
from edge.profiles.site import Site
from edge.report.history import History
from edge.report.sightings import score_figures
from edge.report.stays import asked
from edge.report.trails import Trail
from edge.sim.score import Score

_MOST_DOTS = 2000


def accuracy(
    site: Site, truth: Sequence[Truth], events: Sequence[Event], start: float, carriers: Collection[str]
) -> dict[str, Any]:
    score = Score().add(site, truth, events)
    right = [(event, row) for event, row in score.pairs if event.crossing == row.crossing]
    dots = right[:: math.ceil(len(right) / _MOST_DOTS) or 1]
    within = [abs(event.along - row.along) <= 2 * event.spread for event, row in right]
    lengths = {crossing.name: crossing.length for crossing in site.crossings}
    on_road = [abs(event.along - row.along) for event, row in right if 0 <= row.along <= lengths[row.crossing]]
    return {name: value if math.isfinite(value) else None for name, value in score.figures().items()} | {
        "sent": score.sent,
        "camera": score_figures(truth, events, carriers),
        "on_road": np.percentile(on_road, [50, 95]).round(3).tolist() if on_road else [None, None],
        "compared": len(right),
        "within_spread": sum(within) / len(within) if within else None,
        "percentiles": np.percentile(score.errors, range(100)).round(3).tolist() if right else [],
        "dots": [(round(event.time - start, 1), round(abs(event.along - row.along), 2)) for event, row in dots],
    }


def truly_caught(site: Site, trails: Sequence[Trail], histories: Mapping[str, History]) -> list[bool]:
    """For each person who really was on the road when clear ended, whether time was asked until they were off it."""
    lengths = {crossing.name: crossing.length for crossing in site.crossings}
    covered = []
    for trail in trails:
        history, length = histories[trail.crossing], lengths[trail.crossing]
        for on_road, points in groupby(trail.points, lambda point: 0 <= point[1] <= length):  # noqa: B023
            times = [point[0] for point in points]
            if on_road and (caught := history.clear_end_within(times[0], times[-1])) is not None:
                covered.append(asked(history, caught, times[-1]))
    return covered
