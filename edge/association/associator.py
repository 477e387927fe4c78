"""Links tags to the people who carry them. It has no I/O and no clock, and the same input gives the same links."""

import math
from dataclasses import dataclass, field

import numpy as np

from edge.association.belief import Belief
from edge.association.choice import choose, compete
from edge.association.model import RssiModel, pattern_of
from edge.association.view import Moment, View
from edge.profiles.antenna import Radio
from edge.profiles.site import Site
from edge.readings import Seen, Strength

MOST_TAGS = 128
SILENT_AFTER = 15.0  # seconds; some adapters report a beacon only every ten
LINKED_SILENT_AFTER = 40.0  # a body can hide a card for the whole of a crossing

# The odds of an unseen carrier against each person in view. Fewer than three antennas cannot place a tag, so they can
# seldom rule one out, and at the usual odds nobody would be named.
_UNSEEN, _UNSEEN_WITH_FEW = 2.0, 0.4
_EARSHOT = 40.0  # metres from the antenna that hears a tag best
_FIX_REACH = 5.0  # spreads about the array's position
_LEAST_SPREAD = 0.5  # metres
_VAGUEST = 8.0  # metres of spread, past which a place says nothing


@dataclass(slots=True)
class _Tag:
    radio: Radio | None
    heard: float
    belief: Belief | None = None
    track: str | None = None
    sums: dict[str, tuple[int, float, float]] = field(default_factory=dict)  # by antenna: count, of times, of dBm
    fix: tuple[float, float, float, float] | None = None  # time, x, y and spread


class Associator:
    """Readings are gathered as they come, and weighed at each `advance`: one mean for each tag and antenna."""

    def __init__(self, site: Site, model: RssiModel | None = None) -> None:
        self._radios = {antenna.name: antenna.radio for antenna in site.antennas}
        self._patterns = {antenna.name: pattern_of(antenna, model) for antenna in site.antennas}
        self._rows = {name: pattern.row() for name, pattern in self._patterns.items()}
        self._unseen = _UNSEEN_WITH_FEW if 0 < len(site.antennas) < 3 else _UNSEEN
        self._view = View()
        self._tags: dict[str, _Tag] = {}
        self._refused = 0
        self._now = -math.inf

    @property
    def tags(self) -> list[str]:
        """Those heard lately."""
        return list(self._tags)

    @property
    def idle(self) -> bool:
        return not self._tags

    @property
    def dropped(self) -> int:
        """Readings and sightings that were left out: past the limits, not finite, or from an unknown antenna."""
        return self._refused + self._view.dropped

    def see(self, seen: Seen) -> None:
        self._view.see(seen)

    def hear(self, strength: Strength) -> None:
        if strength.antenna not in self._rows or not math.isfinite(strength.rssi):
            self._refused += 1
        elif tag := self._tag(strength.tag, strength.time, self._radios[strength.antenna]):
            count, times, total = tag.sums.get(strength.antenna, (0, 0.0, 0.0))
            tag.sums[strength.antenna] = count + 1, times + strength.time, total + strength.rssi

    def place(self, time: float, tag: str, x: float, y: float, spread: float) -> None:
        """The array's position for a tag."""
        if not math.isfinite(x + y + spread):
            self._refused += 1
        elif known := self._tag(tag, time, "dash7"):
            known.fix = time, x, y, max(spread, _LEAST_SPREAD)

    def track_of(self, tag: str) -> str | None:
        return self._tags[tag].track if tag in self._tags else None

    def near(self, tag: str) -> tuple[float, float, float] | None:
        """Roughly where the tag is, seen or not: x, y and spread. None if the readings cannot say."""
        known = self._tags.get(tag)
        if known is None or known.belief is None or self._now - known.heard > SILENT_AFTER:
            return None
        x, y, spread = known.belief.whereabouts()
        return (x, y, max(spread, _LEAST_SPREAD)) if spread <= _VAGUEST else None

    def advance(self, time: float) -> list[tuple[str, str | None]]:
        """Call it four times a second unless `idle`. The result is each tag whose link changed, and its track."""
        self._now, moment = time, self._view.at(time)
        changes: list[tuple[str, str | None]] = []
        rivals: dict[Radio | None, dict[str, Belief]] = {}  # one person may well have both a card and a beacon
        for name, tag in list(self._tags.items()):
            if time - tag.heard > (SILENT_AFTER if tag.track is None else LINKED_SILENT_AFTER):
                del self._tags[name]
                changes += [(name, None)] * (tag.track is not None)
            else:
                rivals.setdefault(tag.radio, {})[name] = self._weigh(tag, time, moment)
        columns = {track: column for column, track in enumerate(moment.names)}
        for beliefs in rivals.values():
            for name, shares in zip(beliefs, compete(np.array([b.shares for b in beliefs.values()])), strict=True):
                tag = self._tags[name]
                column = choose(shares, moment.together, None if tag.track is None else columns.get(tag.track))
                if (track := None if column is None else moment.names[column]) != tag.track:
                    tag.track = track
                    changes.append((name, track))
        return changes

    def _tag(self, name: str, time: float, radio: Radio | None) -> _Tag | None:
        """A flood of made-up tags keeps newcomers out, but cannot undo the links that there are."""
        if name not in self._tags and len(self._tags) >= MOST_TAGS:
            self._refused += 1
            return None
        tag = self._tags.setdefault(name, _Tag(radio, time))
        tag.heard = time
        return tag

    def _weigh(self, tag: _Tag, time: float, moment: Moment) -> Belief:
        means = {antenna: (total / count, time - times / count) for antenna, (count, times, total) in tag.sums.items()}
        around = tag.belief.around if tag.belief else (0.0, 0.0, 0.0)
        if tag.fix:
            around = tag.fix[1], tag.fix[2], _FIX_REACH * tag.fix[3]
        elif means:
            around = *self._patterns[max(means, key=means.__getitem__)].position[:2], _EARSHOT
        if tag.belief is None:
            vaguest = max((self._patterns[antenna].loudness for antenna in means or self._patterns), default=(1.0, 0.0))
            tag.belief = Belief(time, moment, around, vaguest, self._unseen)
        tag.belief.around = around
        tag.belief.advance(time, moment)
        if means:
            tag.belief.hear([(antenna, self._rows[antenna], *mean) for antenna, mean in means.items()])
        if tag.fix:
            tag.belief.fix(*tag.fix[1:], ago=time - tag.fix[0])
        tag.sums, tag.fix = {}, None
        return tag.belief
