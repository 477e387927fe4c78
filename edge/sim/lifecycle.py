"""A tag's whole life at a crossing, from the firmware's own logic: wake, call, walk cue, more time, silence."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from edge.core.core import BEAT
from edge.events import Event
from edge.files.truth import Truth
from edge.sim.actors import Walker
from edge.sim.junctions import JUNCTIONS, Junction
from edge.sim.nodes import IdealTag, IdealTrigger
from edge.sim.street import Street
from fw_dash7.keys import KEY_SIZE

_ARRIVAL = 35.0  # seconds; until then the first walker is on the way
_NEARBY = 20.0  # metres of pavement on which the truth is kept
_SILENT = 3.0  # seconds: longer than any gap between a tag's reports


@dataclass(frozen=True, slots=True)
class Moment:
    """What only the simulator knows. `who` counts the walkers from zero."""

    time: float
    who: int
    what: Literal["wakes", "vibrates", "steps off", "is across", "falls silent"]


class Lifecycle:
    """Someone at each of `paces`, in metres a second, takes the junction's first crossing, from alternate kerbs.

    `add` brings in anyone else.
    """

    longest = 300.0  # seconds

    def __init__(
        self, junction: Junction = JUNCTIONS["high-street"], paces: Sequence[float] = (0.5,), seed: int = 0
    ) -> None:
        self.street = street = Street(junction, seed)
        street.trigger = IdealTrigger(street.issuer.trigger(), street.ether, street.middle)
        self.tags: dict[int, IdealTag] = {}  # by walker
        for who, pace in enumerate(paces):
            legs = [(junction.site.crossings[0], who % 2 == 1)]
            self.add(Walker(str(who), legs, pace, _ARRIVAL + who, street.rng), ["time"])

    def add(self, walker: Walker, wants: Collection[str] = ()) -> None:
        """They carry a tag if they want any help."""
        street = self.street
        if wants:
            settings = street.issuer.tag(wants, street.rng.bytes(KEY_SIZE))
            tag = IdealTag(walker.name, settings, street.ether, walker.where, street.rng.random())
            self.tags[len(street.walkers)] = tag
            street.nodes.append(tag)
        street.walkers.append(walker)

    def run(self) -> Iterator[Event | Moment]:
        """The unit's events and the carriers' moments as they happen, until each tag has fallen silent across."""
        street, awake, due = self.street, set[int](), set(self.tags)
        while street.time < self.longest and (due or not all(map(self._across, street.walkers))):
            since = street.time
            events = self.beat()
            moments = [moment for who in self.tags for moment in self._moments(who, since, awake)]
            due -= {m.who for m in moments if m.what == "falls silent" and self._across(street.walkers[m.who])}
            happened: list[Event | Moment] = [*events, *moments]
            yield from sorted(happened, key=lambda item: item.time)

    def beat(self) -> list[Event]:
        return self.street.beat()

    def truth(self) -> list[Truth]:
        """Where each walker has been while near their crossing, and wherever their tag sent on the site's channel."""
        street, rows = self.street, []
        site = street.junction.site
        crossings = {crossing.name: crossing for crossing in site.crossings}
        for walker in street.walkers:
            own = (burst for burst in street.ether.bursts if burst.sender == walker.name)
            times = [(burst.time, True) for burst in own if burst.channel == site.dash7.channel]
            for time, sent in times + [(beat * BEAT, False) for beat in range(round(street.time / BEAT) + 1)]:
                crossing, place = crossings[walker.crossing(time)], walker.where(time)
                along = crossing.locate(*place)[0]
                if sent or -_NEARBY < along < crossing.length + _NEARBY:
                    rows.append(Truth(time, walker.name, crossing.name, along, *place, sent))
        return sorted(rows, key=lambda row: row.time)

    def _across(self, walker: Walker) -> bool:
        return bool(walker.stays) and self.street.time > walker.stays[-1][2]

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
