"""What to tell a tag, from where the tracker has put it and what the signals show."""

from collections import deque
from dataclasses import dataclass
from typing import Literal

from edge.profiles.site import Site
from edge.readings import SignalState
from edge.tags.kerbs import EDGE, lookalikes
from fw_dash7.airtime import scarce
from fw_dash7.beacon import CUE_FOR, FREE, GO, WAIT, WALK

Stage = Literal["waiting", "crossing", "across", "away"]

_MEMORY = 12.0  # seconds for which a placement counts
_SETTLED = 3  # placements before the walk that a cue needs: none away, and most of them at the kerb
_RECENT = 5.0  # seconds: the last of them is no older than this
_PASSING = 20.0  # seconds away from every kerb, after which a tag reports slowly whatever the signals show
_LINGERING = 120.0  # and after which it is dismissed. No sooner, since the tracker may be wrong about it


@dataclass(frozen=True, slots=True)
class _Placement:
    time: float
    stage: Stage
    at_kerb: bool
    crossings: frozenset[str]  # all that the tag may be at


class Trail:
    """One tag's latest placements."""

    def __init__(self, time: float) -> None:
        self.placements: deque[_Placement] = deque()
        self.near = time  # when it was last at a kerb or on the road


class Orders:
    def __init__(self, site: Site) -> None:
        self._rule = site.tags.cue
        self._scarce = scarce(site.dash7.channel)
        self._lengths = {crossing.name: crossing.length for crossing in site.crossings}
        self._lookalikes = lookalikes(site)
        self._states: dict[str, SignalState] = {}
        self._walks: dict[str, float] = {}  # when each walk that is showing was seen to begin

    def signal(self, time: float, crossing: str, state: SignalState) -> None:
        if state != "walk":
            self._walks.pop(crossing, None)
        elif self._states.get(crossing) in ("clear", "dont_walk"):  # after `unknown` it may be about to end
            self._walks[crossing] = time
        self._states[crossing] = state

    def place(self, trail: Trail, time: float, crossing: str, stage: Stage, along: float | None) -> None:
        length = self._lengths[crossing]
        ends = (0, 1) if along is None else (int(along > length / 2),)
        on_edge = stage == "crossing" and along is not None and min(along, length - along) < EDGE
        crossings = frozenset().union(*(self._lookalikes[crossing, end] for end in ends))
        trail.placements.append(_Placement(time, stage, stage == "waiting" or on_edge, crossings))
        while trail.placements[0].time < time - _MEMORY:
            trail.placements.popleft()
        if stage != "away":
            trail.near = time

    def order(self, trail: Trail, time: float) -> int:
        if not trail.placements:
            return GO
        last = trail.placements[-1]
        away, states = last.time - trail.near, {self._states.get(crossing) for crossing in last.crossings}
        if last.stage == "across" or (away > _LINGERING and not states & {"walk", "clear"}):
            return FREE
        if self._may_cue(trail, time):
            return WALK
        off_road = last.stage != "crossing" or (self._scarce and last.at_kerb)
        held = states == {"dont_walk"} and off_road and len(trail.placements) > _SETTLED
        return WAIT if held or away > _PASSING else GO

    def _may_cue(self, trail: Trail, time: float) -> bool:
        """The tracker leans towards a crossing that shows walk, so only what it said before can vouch for a kerb."""
        crossings = set().union(*(placement.crossings for placement in trail.placements))
        if self._rule == "all":
            crossings = set(self._lengths)
        if self._rule == "never" or not crossings <= self._walks.keys():
            return False
        began = min(self._walks[crossing] for crossing in crossings)
        before = [placement for placement in trail.placements if placement.time < began][-_SETTLED:]
        return (
            time - began < CUE_FOR / 1000
            and len(before) == _SETTLED
            and all(placement.stage != "away" for placement in before)
            and 2 * sum(placement.at_kerb for placement in before) > _SETTLED
            and began - before[-1].time < _RECENT
        )
