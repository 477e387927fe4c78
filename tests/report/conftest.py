import pytest

from edge.events import Association, Health, Help, Occupancy, Passage, Position, Request, SignalChange, Track
from edge.files.truth import Truth
from edge.profiles.site import Site


class Story:
    """Crossings of 10 m, with walk at 10 s, clear at 15 s and dont_walk at 25 s of each minute.

    On each, someone steps out at 11 s and walks at 0.5 m/s, so is across at 31 s. Estimates are 0.25 m ahead of them.
    """

    def __init__(self, names=("main",), start=0.0, origin=(0.0, 0.0), minutes=1):
        x, y = origin
        places = [(x + 25 * (n % 8), y + 20 + 25 * (n // 8)) for n in range(len(names))]
        crossings = [{"name": name, "kerbs": [[a, b], [a + 10, b]]} for name, (a, b) in zip(names, places, strict=True)]
        self.site = Site.model_validate({"name": names[0], "array": {"position": [x - 5, y, 8]}, "crossing": crossings})
        self.events, self.truth = [Health(start, names[0], False, names[0]), Health(start + 5, names[0], True, "")], []
        for minute in range(minutes):
            for number, crossing in enumerate(self.site.crossings):
                self._cycle(crossing, start + 60 * minute, f"secret{minute}-{number}")
        self.events.sort(key=lambda event: event.time)

    def with_camera_and_help(self, words="Walk sign is on."):
        """In the first minute at the first crossing: the carrier, someone with no tag 2 m to their left, and a car."""
        crossing = self.site.crossings[0]
        name = crossing.name
        for second in range(21):
            time, along = 11.0 + second, second / 2
            self.truth.append(Truth(time, "untagged", name, along, *crossing.point(along, 2), False))
            self.events += [
                Track(time, "secret-a", "pedestrian", *crossing.point(along, 0.1)),
                Track(time, "secret-b", "pedestrian", *crossing.point(along, 2.1)),
                Track(time, "secret-c", "vehicle", *crossing.point(3, 8)),
            ]
        self.events += [
            Association(11.5, "secret", "secret-b"),
            Association(15.5, "secret", "secret-a"),
            Help(10, name, "first", "sound", "walk", words),
            Help(10, name, "first", "sign", "walk", words),
            Help(13, name, "first", "sound", "off"),
            Help(13, name, "first", "sign", "off"),
            Help(13, name, "second", "sound", "beacon"),
            Help(13, name, None, "lights", "on", lit=(1.5, 2.5)),
            Help(13, name, None, "drivers", "on"),
        ]
        return self

    def _cycle(self, crossing, start, tag):
        name = crossing.name
        for time, state in ((0, "dont_walk"), (10, "walk"), (15, "clear"), (25, "dont_walk")):
            self.events.append(SignalChange(start + time, name, state))
        for time, on in ((11, True), (32, False)):
            self.events += [Occupancy(start + time, name, on), Request(start + max(time, 15), name, "extend", on)]
        for second in range(21):
            time, along = start + 11 + second, second / 2
            self.truth.append(Truth(time, tag, name, along, *crossing.point(along), True))
            self.events.append(
                Position(time, tag, name, along + 0.25, *crossing.point(along + 0.25), 0.5, 0.4, 1.0, 1.0)
            )
        self.events.append(Passage(start + 32, tag, name, "across", 4.0, 19.0, 0.5, 5.0))


@pytest.fixture
def story():
    return Story
