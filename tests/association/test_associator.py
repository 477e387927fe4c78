"""Links between tags and tracks, in a square with an antenna at each corner."""

import math

import numpy as np
import pytest

from edge.association import associator as limits
from edge.association.associator import Associator
from edge.association.model import RssiModel, pattern_of, usual_pattern
from edge.association.view import MOST_TRACKS
from edge.profiles.site import Site
from edge.readings import Figure, Seen, Strength

CORNERS = {"a": (0, 0), "b": (12, 0), "c": (0, 12), "d": (12, 12)}
SITE = Site.model_validate({"antenna": [{"name": name, "position": [*at, 2]} for name, at in CORNERS.items()]})
SPREADS = {"fading": 3.0, "shadow": 1.5, "tag_spread": 5.0, "tags_alike": 0.8}
MODEL = RssiModel(
    version=1, kind="rssi", antenna=tuple(usual_pattern(each).model_copy(update=SPREADS) for each in SITE.antennas)
)


def east(time):
    return 1 + 0.5 * time, 3.0


def west(time):
    return 11 - 0.5 * time, 9.0


def play(tags, tracks, seconds=20, model=MODEL, gain=0.0, kind="pedestrian", fixes=None):
    """`tags` and `fixes` give a place for each time; `tracks` gives the places in view, by name."""
    rng, associator, changes = np.random.default_rng(1), Associator(SITE, model), []
    for time in np.arange(0, seconds, 0.25).tolist():
        associator.see(Seen(time, tuple(Figure(name, kind, *at) for name, at in tracks(time).items())))
        for tag, path in tags.items():
            for antenna, at in CORNERS.items() if path(time) else ():
                level = -59 + gain - 20 * math.log10(math.hypot(math.dist(at, path(time)), 1.2))
                associator.hear(Strength(time, tag, antenna, level + rng.normal(0, 3)))
        for tag, path in (fixes or {}).items() if time % 1 == 0 else ():
            associator.place(time, tag, *(path(time) + rng.normal(0, 0.7, 2)), 1.0)
        changes += [(time, *change) for change in associator.advance(time)]
    return associator, changes


def both(time):
    return {"east": east(time), "west": west(time)}


@pytest.mark.parametrize(("model", "gain"), [(MODEL, 0), (MODEL, -8), (None, 6)])
def test_each_tag_finds_its_carrier_however_loud_it_is(model, gain):
    _, changes = play({"one": east, "two": west}, both, model=model, gain=gain)
    assert sorted(change[1:] for change in changes) == [("one", "east"), ("two", "west")]


def test_the_same_input_gives_the_same_links_and_a_shorter_one_their_beginning():
    def tracks(time):
        return both(time) if time < 10 else {"west": west(time)}

    whole, part = play({"one": east}, tracks)[1], play({"one": east}, tracks, seconds=8)[1]
    assert part == [change for change in whole if change[0] < 8] != whole


def test_an_unseen_carrier_has_no_track_but_a_place():
    associator, changes = play({"one": east}, lambda time: {"west": west(time)})
    x, y, spread = associator.near("one")
    assert not changes
    assert math.dist((x, y), east(20)) < 2 * spread < 8
    assert associator.near("other") is None


def test_a_carrier_who_steps_into_view_is_linked_and_one_who_leaves_is_not_replaced():
    _, changes = play({"one": east}, lambda time: both(time) if 6 <= time < 12 else {"west": west(time)})
    assert [(round(time / 3) * 3, track) for time, _, track in changes] == [(6, "east"), (15, None)]


def test_a_vehicle_carries_no_tag():
    assert not play({"one": east}, both, kind="vehicle")[1]


def test_a_link_crosses_a_broken_track_even_while_the_tag_is_silent():
    def tracks(time):
        return {"west": west(time)} | ({} if 10 < time < 11.5 else {"old" if time < 11 else "new": east(time)})

    _, changes = play({"one": lambda time: time < 9 and east(time)}, tracks)
    assert [track for _, _, track in changes] == ["old", "new"]


def test_a_mistake_is_mended():
    _, changes = play({"one": lambda time: west(time) if time < 6 else east(time)}, both)
    assert (changes[0][2], changes[-1][2]) == ("west", "east")
    assert changes[-1][0] < 14


def test_one_of_two_who_walk_side_by_side_is_named():
    _, changes = play({"one": east}, lambda time: {"this": east(time), "that": (east(time)[0], 3.5)})
    assert changes
    assert all(track for _, _, track in changes)


def test_the_arrays_positions_are_enough_and_one_person_may_have_two_kinds_of_tag():
    associator, _ = play({"beacon": east}, both, fixes={"ours": east, "theirs": west})
    assert [associator.track_of(tag) for tag in ("beacon", "ours", "theirs")] == ["east", "east", "west"]


def test_a_tag_that_falls_silent_is_forgotten():
    associator, changes = play({"one": lambda time: time < 5 and east(0)}, lambda time: {"east": east(0)}, seconds=50)
    assert [track for _, _, track in changes] == ["east", None]
    assert associator.idle
    assert not associator.tags


def test_a_flood_and_nonsense_are_counted_and_undo_no_link():
    associator, _ = play({"one": east}, both, seconds=8)
    associator.see(Seen(8.0, tuple(Figure(str(n), "pedestrian", 500 + n, 0) for n in range(MOST_TRACKS))))
    for number in range(limits.MOST_TAGS):
        associator.hear(Strength(8.0, str(number), "a", -140))
    for antenna, rssi in (("a", math.nan), ("nowhere", -60), ("b", 30)):
        associator.hear(Strength(8.0, "one", antenna, rssi))
    associator.advance(8.0)
    assert (associator.track_of("one"), len(associator.tags), associator.dropped) == ("east", limits.MOST_TAGS, 5)


def test_an_antenna_that_has_moved_does_not_use_its_old_pattern():
    moved = SITE.antennas[0].model_copy(update={"position": (3.0, 0.0, 2.0)})
    assert pattern_of(moved, MODEL) == usual_pattern(moved)
    assert pattern_of(SITE.antennas[0], MODEL).fading == SPREADS["fading"]
