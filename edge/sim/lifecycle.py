"""A tag's whole life at a crossing, from the firmware's own logic: wake, call, walk cue, more time, silence."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from edge.events import Event
from edge.sim.actors import Walker
from edge.sim.junctions import JUNCTIONS, Junction
from edge.sim.nodes import IdealTag, IdealTrigger
from edge.sim.street import Street
from fw_dash7.keys import KEY_SIZE

_ARRIVAL = 35.0  # seconds; until then the first walker is on the way
_LONGEST = 300.0
_SILENT = 3.0  # seconds: longer than any gap between a tag's reports


@dataclass(frozen=True, slots=True)
class Moment:
    """What only the simulator knows. `who` counts the walkers from zero."""

    time: float
    who: int
    what: Literal["wakes", "vibrates", "steps off", "is across", "falls silent"]


class Lifecycle:
    """Someone at each of `paces`, in metres a second, takes the junction's first crossing, from alternate kerbs."""

    def __init__(
        self, junction: Junction = JUNCTIONS["high-street"], paces: Sequence[float] = (0.5,), seed: int = 0
    ) -> None:
        self.street = street = Street(junction, seed)
        street.trigger = IdealTrigger(street.issuer.trigger(), street.ether, street.middle)
        self.tags = []
        for who, pace in enumerate(paces):
            walker = Walker(str(who), [(junction.site.crossings[0], who % 2 == 1)], pace, _ARRIVAL + who, street.rng)
            settings = street.issuer.tag(["time"], street.rng.bytes(KEY_SIZE))
            self.tags.append(IdealTag(walker.name, settings, street.ether, walker.where, street.rng.random()))
            street.walkers.append(walker)
        street.nodes += self.tags

    def run(self) -> Iterator[Event | Moment]:
        """The unit's events and the walkers' moments as they happen, until each tag has fallen silent across."""
        street, awake = self.street, set[int]()
        while street.time < _LONGEST and (awake or not all(walker.stays for walker in street.walkers)):
            since = street.time
            events = street.beat()
            moments = [moment for who in range(len(self.tags)) for moment in self._moments(who, since, awake)]
            happened: list[Event | Moment] = [*events, *moments]
            yield from sorted(happened, key=lambda item: item.time)

    def _moments(self, who: int, since: float, awake: set[int]) -> list[Moment]:
        now, tag = self.street.time, self.tags[who]
        sent = next((burst.time for burst in reversed(self.street.ether.bursts) if burst.sender == tag.name), None)
        moments = [Moment(time, who, "vibrates") for time in tag.buzzes[::3]]
        for _, steps_off, across in self.street.walkers[who].stays:
            moments += [Moment(steps_off, who, "steps off"), Moment(across, who, "is across")]
        moments = [moment for moment in moments if since <= moment.time < now]
        if sent is not None and sent >= since and who not in awake:
            awake.add(who)
            moments.append(Moment(sent, who, "wakes"))
        elif sent is not None and now - sent > _SILENT and who in awake:
            awake.remove(who)
            moments.append(Moment(now, who, "falls silent"))
        return moments
