"""Sets each passage against the signal: was the person still on the road when clear ended, and was time asked for?"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from edge.events import Event, Passage, Position
from edge.profiles.site import Site
from edge.report.history import History

_SLACK = 0.5  # seconds: the policy decides four times a second


@dataclass(frozen=True)
class Stay:
    passage: Passage
    start: float
    stop: float
    caught: float | None  # when clear ended, if that was during the stay
    covered: bool  # `extend` was on from then until the stay was over


def find_stays(site: Site, events: Sequence[Event], histories: Mapping[str, History]) -> list[Stay]:
    """A passage is announced once the unit is sure of it, so its last position on the road says when it ended."""
    lengths = {crossing.name: crossing.length for crossing in site.crossings}
    last_on_road: dict[tuple[str, str], float] = {}
    stays = []
    for event in events:
        if isinstance(event, Position) and 0 <= event.along <= lengths[event.crossing]:
            last_on_road[event.tag, event.crossing] = event.time
        elif isinstance(event, Passage):
            last, history = last_on_road.pop((event.tag, event.crossing), event.time), histories[event.crossing]
            start, stop = last - event.duration, event.time if event.outcome == "lost" else last
            caught = history.clear_end_within(start, stop)
            stays.append(Stay(event, start, stop, caught, caught is not None and asked(history, caught, stop)))
    return sorted(stays, key=lambda stay: stay.start)


def asked(history: History, start: float, stop: float) -> bool:
    """Whether `extend` was on for all the time between that showed dont_walk."""
    needed, given = history.seconds("dont_walk", start, stop), history.seconds("extend", start, stop)
    return given > 0 and given >= needed - _SLACK
