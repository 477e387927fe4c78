"""All the tags at a site, and from them which crossings are in use."""

import math

import numpy as np

from edge.events import Passage
from edge.profiles.site import Mount, Site
from edge.readings import SignalState
from edge.tracking.filter import Filter, Heard
from edge.tracking.layout import AHEAD, RIGHT, SHOWN_FOR, SIGNAL, SIGNALS, TAG_HEIGHT, crossing_table
from edge.tracking.loudness import Loudness
from edge.tracking.presence import Claim
from edge.tracking.track import Sighting, Track

MOST_TAGS = 500  # at once; the channel itself carries some forty packets a second


class Tracker:
    def __init__(self, site: Site, raw_ids: bool = False) -> None:
        self._crossings, self._raw_ids = site.crossings, raw_ids
        self._index = {crossing.name: number for number, crossing in enumerate(site.crossings)}
        mount = site.array or Mount(position=(0, 0, 0))  # with no array there are no packets
        self._table = crossing_table(mount, site.crossings)
        self._changed = np.full(len(site.crossings), -1e12)
        self._drop = mount.position[2] - TAG_HEIGHT
        self._loudness = Loudness()
        self._tracks: dict[bytes, Track] = {}

    def __len__(self) -> int:
        return len(self._tracks)

    def signal(self, time: float, crossing: str, state: SignalState) -> None:
        number = self._index[crossing]
        for track in self._tracks.values():
            track.filter.advance(time)
            if state == "walk":
                track.presences[number].walk_begins(time)
        self._table[number, SIGNAL], self._changed[number] = SIGNALS[state], time

    def locate(self, tag: bytes, heard: Heard) -> Sighting | None:
        """None if there is no room for one more tag."""
        if tag not in self._tracks:
            if len(self._tracks) >= MOST_TAGS and not self._evict(heard.time):
                return None
            loss = 10 * math.log10(np.mean(self._table[:, [RIGHT, AHEAD]] ** 2) * 2 + self._drop**2 + 1)
            particles = Filter(self._table, self._drop, *self._loudness.expected(heard.level + loss))
            self._tracks[tag] = Track(particles, self._crossings, tag.hex() if self._raw_ids else None)
        self._table[:, SHOWN_FOR] = np.maximum(heard.time - self._changed, 0)
        return self._tracks[tag].update(heard, self._table)

    def advance(self, time: float) -> list[Passage]:
        passages = []
        for tag, track in list(self._tracks.items()):
            for passage in track.passages(time):
                passages.append(passage)
                if passage.outcome == "across":
                    self._loudness.learn(track.filter.loudness)
            if track.forgotten(time):
                del self._tracks[tag]
        return passages

    def claims(self, time: float) -> dict[str, list[Claim]]:
        return {
            name: [claim for tag, track in self._tracks.items() if (claim := track.presences[number].claim(tag, time))]
            for name, number in self._index.items()
        }

    def _evict(self, time: float) -> bool:
        idle = [tag for tag, track in self._tracks.items() if not track.holding(time)]
        if idle:
            del self._tracks[min(idle, key=lambda tag: self._tracks[tag].heard)]
        return bool(idle)
