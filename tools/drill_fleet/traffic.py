"""What a busy junction says, cycle after cycle. Times are seconds from the start of the drill."""

import random
from collections.abc import Iterator
from heapq import merge
from itertools import count, dropwhile

from edge.events import Event, Occupancy, Passage, Position, Request, SignalChange, Summary
from edge.profiles.site import Crossing, Site

CYCLE = 90.0  # seconds
WALK, CLEAR = 7.0, 10.0
_WAIT = 25.0  # seconds into its turn at which a crossing shows walk
_BUSY = 0.5  # the share of turns in which someone crosses, so 80 passages an hour at each junction


def traffic(site: Site) -> Iterator[Event]:
    """It begins at some moment of a cycle, and never ends."""
    dice = random.Random(site.name)
    every = site.uplink.summary_every
    summaries = (Summary(time, "0", time, None, 0, {}, 0.3, 55.0, []) for time in count(dice.uniform(0, every), every))
    events = dropwhile(
        lambda event: event.time < 0, _cycles(site.crossings, -dice.uniform(CYCLE / 2, 1.5 * CYCLE), dice)
    )
    return merge(events, summaries, key=lambda event: event.time)


def _cycles(crossings: tuple[Crossing, ...], zero: float, dice: random.Random) -> Iterator[Event]:
    """Opposite arms walk together."""
    ahead: list[Event] = []
    for number in count():
        for arm, crossing in enumerate(crossings):
            ahead += _turn(crossing, zero + (number + arm % 2 / 2) * CYCLE, dice)
        ahead.sort(key=lambda event: event.time, reverse=True)
        while ahead and ahead[-1].time < zero + (number + 1) * CYCLE:
            yield ahead.pop()


def _turn(crossing: Crossing, start: float, dice: random.Random) -> Iterator[Event]:
    name, walk = crossing.name, start + _WAIT
    red = walk + WALK + CLEAR
    for time, state in ((walk, "walk"), (walk + WALK, "clear"), (red, "dont_walk")):
        yield SignalChange(time, name, state)
    if dice.random() > _BUSY:
        return
    tag, waited, pace = f"{dice.getrandbits(32):08x}", dice.uniform(1, _WAIT), max(dice.gauss(1.0, 0.25), 0.4)
    off, duration = walk + 1, crossing.length / pace
    across = off + duration
    yield from (Request(walk - waited, name, "call", True), Request(walk, name, "call", False))
    yield from (Occupancy(off, name, True), Occupancy(across, name, False))
    if across > red - 3:
        yield from (Request(walk + WALK, name, "extend", True), Request(across, name, "extend", False))
    for second in range(-int(waited), int(duration) + 1):
        along = pace * second if second >= 0 else -1.0
        yield Position(off + second, tag, name, along, *crossing.point(along), pace, 0.6, 0.95, None)
    yield Passage(across, tag, name, "across", waited, duration, pace, max(across - red, 0.0))
