"""Which walker carries the tag, in the papers' eight kinds of sequence (simulated): shares of time, and seconds."""

import heapq
import math
from collections.abc import Sequence

import numpy as np

from edge.association.associator import Associator
from edge.association.calibration import BEAT, learn, trace, walker_path
from edge.association.model import RssiModel
from edge.association.view import NEAR
from edge.profiles.antenna import Radio
from edge.profiles.site import Site
from edge.readings import Figure, Floats, Seen, Strength, Tick
from edge.sim.people import Person, Route
from edge.sim.strengths import Field, places
from tools.bench.association_paper import Curve, Paper

STREETS, RUNS = 4, 3  # each street has its own shadows and calibration; runs of each sequence in each
# Tags, people, and how the others walk.
SEQUENCES = {
    "calibration": (1, 1, "about"),
    "alone": (1, 1, "mixed"),
    "1 of 2 opposite": (1, 2, "opposite"),
    "1 of 2 parallel": (1, 2, "parallel"),
    "1 of 3 mixed": (1, 3, "mixed"),
    "2 of 2 opposite": (2, 2, "opposite"),
    "2 of 2 parallel": (2, 2, "parallel"),
    "1 of 6 mixed": (1, 6, "mixed"),
    "unseen, 2 others": (1, 3, "unseen"),  # not in the papers: the camera misses the carrier, so none is right
}
_DEVICES: dict[Radio, dict[str, str]] = {
    "rfid": {"reader": "llrp://localhost"},
    "ble": {"adapter": "00:00:00:00:00:01"},
}
_ABREAST = 0.9  # metres
_FRAME, _JITTER = 0.1, 0.1  # seconds and metres, of the tracks

# As in the papers: two panels on the cameras' baseline, and a crossing that ends 15 m away at most.
SITE = Site.model_validate(
    {
        "crossing": [{"name": "main", "kerbs": [[0, 4], [0, 13]]}],
        "antenna": [{"name": name, "position": [x, 0, 2.5], "heading": 0} for name, x in (("left", -2), ("right", 2))],
    }
)


def _people(count: int, manner: str, rng: np.random.Generator) -> list[Person]:
    crossing, people = SITE.crossings[0], []
    first_way, side = bool(rng.integers(2)), rng.uniform(-1.5, 0.6)
    for number in range(count):
        if not (number and manner == "parallel"):
            pace, wait, back = rng.uniform(0.7, 1.5), rng.uniform(3, 6), rng.uniform(0.2, 1.2)
        way = {"parallel": first_way, "opposite": first_way != bool(number)}.get(manner, bool(rng.integers(2)))
        across = side + _ABREAST * number if manner == "parallel" else rng.uniform(-2, 2)
        people.append(Person(rng.bytes(8), "brisk", pace))
        route = Route(people[-1], crossing, way, rng)
        route.begin(0.0, -back - 1, across)
        route.walk(-back, across)
        route.wait(wait)
        route.walk(crossing.length + 1.5, across)
        for _ in range(16 * (manner == "about")):
            route.walk(rng.uniform(-2, crossing.length + 2), rng.uniform(-4, 4))
    return people


def _sightings(people: list[Person], rng: np.random.Generator) -> list[Seen]:
    clock = np.arange(0, max(person.time[-1] for person in people), _FRAME)
    paths = [places(person, clock) + rng.normal(0, _JITTER, (len(clock), 2)) @ (1, 1j) for person in people]
    return [
        Seen(
            time,
            tuple(
                Figure(str(number), "pedestrian", path[frame].real, path[frame].imag)
                for number, path in enumerate(paths)
                if time <= people[number].time[-1]
            ),
        )
        for frame, time in enumerate(clock.tolist())
    ]


def _score(
    method: Associator | Paper, people: list[Person], seen: list[Seen], heard: list[list[Strength]], tags: list[str]
) -> Floats:
    """For each tag: beats that were correct, near, wrong and none, and the seconds until it was first correct."""
    beats = [Tick(time) for time in np.arange(BEAT, seen[-1].time, BEAT).tolist()]
    score = np.array([[0, 0, 0, 0, person.time[-1]] for person in people[: len(tags)]])
    streams: list[Sequence[Seen | Strength | Tick]] = [seen, *heard, beats]
    for reading in heapq.merge(*streams, key=lambda reading: reading.time):
        if isinstance(reading, Seen):
            method.see(reading)
        elif isinstance(reading, Strength):
            method.hear(reading)
        else:
            if isinstance(method, Associator):
                method.advance(reading.time)
            for number, tag in enumerate(tags):
                if reading.time > people[number].time[-1]:
                    continue
                if (track := method.track_of(tag)) == str(number):
                    score[number, 0], score[number, 4] = score[number, 0] + 1, min(score[number, 4], reading.time)
                elif track is None:
                    score[number, 3] += 1
                else:
                    apart = math.dist(people[number].at(reading.time)[1:], people[int(track)].at(reading.time)[1:])
                    score[number, 1 if apart < NEAR else 2] += 1
    return score


def _figures(scores: list[Floats]) -> dict[str, float]:
    table = np.vstack(scores)
    correct, near, wrong, none = (table[:, :4].sum(axis=0) / table[:, :4].sum()).tolist()
    return {"correct": correct, "or near": correct + near, "wrong": wrong, "none": none, "delay": table[:, 4].mean()}


def _street(radio: Radio, seed: int) -> dict[tuple[str, str], list[Floats]]:
    rng, field = np.random.default_rng(seed), Field(SITE, seed)
    walker = _people(1, "about", rng)
    strengths, path = field.strengths(walker[0], radio, rng), walker_path(_sightings(walker, rng))
    traces = [trace(antenna.model_copy(update=_DEVICES[radio]), strengths, path) for antenna in SITE.antennas]
    model, curves = RssiModel(version=1, kind="rssi", antenna=tuple(learn(traces))), [Curve(heard) for heard in traces]
    scores: dict[tuple[str, str], list[Floats]] = {}
    for name, (tagged, count, manner) in SEQUENCES.items():
        for _ in range(1 if manner == "about" else RUNS):
            people = _people(count, manner, rng)
            seen, heard = (
                _sightings(people, rng),
                [field.strengths(p, radio, rng, others=people) for p in people[:tagged]],
            )
            if manner == "unseen":
                seen = [Seen(each.time, tuple(f for f in each.figures if f.track != "0")) for each in seen]
            tags = [readings[0].tag if readings else "never heard" for readings in heard]
            methods: dict[str, Associator | Paper] = {"ours": Associator(SITE, model), "papers": Paper(curves)}
            for who, method in methods.items():
                scores.setdefault((name, who), []).append(_score(method, people, seen, heard, tags))
    return scores


def measure() -> dict[str, dict[str, float]]:
    """`all` leaves out the long calibration walk, which would flatter both, and the unseen carrier."""
    figures = {}
    for radio in _DEVICES:
        streets = [_street(radio, seed) for seed in range(STREETS)]
        for name in (*SEQUENCES, "all"):
            names = list(SEQUENCES)[1:-1] if name == "all" else [name]
            for who in ("ours", "papers"):
                figures[f"{radio} {name}, {who}"] = _figures([x for s in streets for n in names for x in s[n, who]])
    return figures
