import random
from dataclasses import replace

import pytest

from edge.assist.assistant import Assistant
from edge.assist.walker import Walker
from edge.profiles.site import Site

CROSSINGS = [{"name": "north", "kerbs": [[0, 0], [10, 0]]}, {"name": "east", "kerbs": [[12, 2], [12, 12]]}]
SOUND, LIGHT = frozenset({"sound"}), frozenset({"light"})
WAITING = Walker(b"secret", "north", 1.0, -0.5, 0.0, 0.3, 0.0, True, False, SOUND)


def crossing(along, speed=1.0, **changes):
    return replace(WAITING, along=along, speed=speed, waiting=False, on_road=True, **changes)


class Scene:
    def __init__(self, **table):
        self.assistant = Assistant(Site(crossing=CROSSINGS, **({"help": table} if table else {})))
        self.time, self.events, self.on = 0.0, [], {}

    def step(self, state, *walkers, seconds=0.25):
        """The cues that are on at the end, by kerb and kind."""
        for _ in range(round(seconds * 4)):
            self.time += 0.25
            for event in self.assistant.step(self.time, list(walkers), {"north": state} if state else {}):
                self.events.append(event)
                self.on[event.kerb, event.what] = event
        return {key: event.cue for key, event in self.on.items() if event.cue != "off"}

    def cues(self, what="sound"):
        return [event.cue for event in self.events if event.what == what]


def test_a_listener_is_told_to_wait_told_of_walk_and_drawn_across():
    scene = Scene()
    assert scene.step("dont_walk", WAITING, seconds=5) == {("first", "sound"): "wait"}
    assert scene.step("walk", WAITING) == {("first", "sound"): "walk"}
    assert [event.words for event in scene.events] == [
        "Wait to cross north. Wait.",
        "north. Walk sign is on to cross north.",
    ]
    for along in range(1, 11):
        assert scene.step("clear", crossing(along)) == {("second", "sound"): "beacon", (None, "drivers"): "on"}
    assert scene.step("dont_walk", replace(WAITING, along=10.5), seconds=3) == {}
    assert scene.step("dont_walk", replace(WAITING, along=10.5), seconds=6) == {("second", "sound"): "wait"}
    assert scene.step("dont_walk") == {}
    assert "secret" not in str([event.as_dict() for event in scene.events])


@pytest.mark.parametrize(("state", "cue"), [("clear", "wait"), ("unknown", "unknown"), (None, "unknown")])
def test_every_walk_cue_ends_with_walk(state, cue):
    scene, walker = Scene(), replace(WAITING, wants=SOUND | LIGHT)
    assert scene.step("walk", walker) == {("first", "sound"): "walk", ("first", "sign"): "walk", (None, "lights"): "on"}
    assert scene.step(state, walker) == {("first", "sound"): cue, ("first", "sign"): cue}


def test_the_walk_sound_has_a_cap_and_starts_again_for_a_newcomer():
    scene = Scene(longest_walk=7)
    assert scene.step("walk", WAITING, seconds=7) == {("first", "sound"): "walk"}
    assert scene.step("walk", WAITING) == {("first", "sound"): "locator"}
    assert scene.step("walk", WAITING, replace(WAITING, key=b"new")) == {("first", "sound"): "walk"}


def test_each_gets_only_what_they_ask_for():
    assert Scene().step("walk", replace(WAITING, wants=frozenset()), crossing(5, key=b"b", wants=frozenset())) == {}
    assert Scene().step("walk", crossing(5, wants=frozenset({"time"}))) == {(None, "drivers"): "on"}
    assert Scene().step("dont_walk", replace(WAITING, wants=LIGHT, along=11)) == {("second", "sign"): "wait"}
    assert Scene().step("walk", replace(WAITING, confidence=0.1)) == {}


def test_one_crossings_walk_is_not_anothers():
    scene = Scene()
    scene.step("walk", replace(WAITING, crossing="east"))
    assert [(event.crossing, event.cue) for event in scene.events] == [("east", "unknown")]


def test_someone_placed_only_roughly_hears_both_kerbs_and_is_not_told_to_wait_in_the_road():
    scene, rough = Scene(), {"across": None, "spread": 6.0}
    both = [("first", "sound"), ("second", "sound")]
    assert scene.step("dont_walk", replace(WAITING, along=3, **rough)) == dict.fromkeys(both, "wait")
    drivers = {(None, "drivers"): "on"}
    assert scene.step("walk", crossing(3, 0, **rough), seconds=7) == dict.fromkeys(both, "walk") | drivers
    assert scene.step("clear", crossing(3, 0, **rough)) == dict.fromkeys(both, "locator") | drivers


def test_a_step_off_the_kerb_against_the_signal_gets_no_beacon_and_no_lights():
    scene, wants = Scene(), SOUND | LIGHT
    scene.step("dont_walk", replace(WAITING, wants=wants))
    assert scene.step("dont_walk", crossing(1.2, wants=wants)) == {
        ("first", "sound"): "wait",
        ("first", "sign"): "wait",
        (None, "drivers"): "on",
    }
    assert scene.step("dont_walk", crossing(2.5, wants=wants))["second", "sound"] == "beacon"


def test_a_flickering_doubt_does_not_restart_the_message():
    scene = Scene()
    for _ in range(20):
        scene.step("dont_walk", WAITING)
        scene.step("dont_walk", replace(WAITING, confidence=0.1))
        scene.step("dont_walk", replace(WAITING, waiting=False))
    assert scene.cues() == ["wait"]


@pytest.mark.parametrize(
    ("speed", "across", "kerb", "cue"),
    [
        (1, 2.3, "second", "right"),
        (1, -2.3, "second", "left"),
        (-1, 2.3, "first", "left"),
        (-1, -2.3, "first", "right"),
    ],
)
def test_a_warning_gives_the_side_as_the_walker_faces(speed, across, kerb, cue):
    scene = Scene()
    assert scene.step("clear", crossing(5, speed, across=across))[kerb, "sound"] == "beacon"
    assert scene.step("clear", crossing(5, speed, across=across), seconds=0.5)[kerb, "sound"] == cue
    assert f"Bear {cue}" in scene.on[kerb, "sound"].words


def test_warnings_are_spaced_and_stop_once_back_inside():
    scene = Scene()
    scene.step("clear", crossing(5, across=2.2))
    for _ in range(24):
        scene.step("clear", crossing(5, across=1.9))
        scene.step("clear", crossing(5, across=2.1))
    scene.step("clear", crossing(5, across=1), seconds=20)
    assert scene.cues() == ["beacon", "right", "beacon", "right", "beacon"]


@pytest.mark.parametrize("doubt", [{"across": None}, {"spread": 1.0}, {"confidence": 0.5}])
def test_nobody_is_steered_from_a_doubtful_place(doubt):
    scene = Scene()
    scene.step("clear", crossing(5, **{"across": 3.0} | doubt), seconds=5)
    assert scene.cues() == ["beacon"]


def test_no_side_is_named_if_it_could_be_wrong_for_someone():
    scene = Scene()
    assert scene.step("clear", crossing(5, across=3), crossing(4, key=b"b"), seconds=1)["second", "sound"] == "astray"
    scene = Scene()
    scene.step("clear", crossing(5))
    assert scene.step("clear", crossing(5, 0.0, across=3), seconds=1)["second", "sound"] == "astray"


def test_the_beacon_moves_when_they_turn_back_but_not_when_they_sway():
    scene = Scene()
    for along, speed in ((3, 1), (5, 1), (4.2, -0.5), (5, 1)):
        assert scene.step("clear", crossing(along, speed))["second", "sound"] == "beacon"
    assert scene.step("clear", crossing(3, -1)) == {("first", "sound"): "beacon", (None, "drivers"): "on"}


@pytest.mark.parametrize(("speed", "lit"), [(1, (5.0, 7.0)), (-1, (3.0, 5.0))])
def test_lights_lead_the_way(speed, lit):
    scene = Scene(crossing=[{"name": "North", "lights": [{"pin": pin} for pin in range(5)]}])
    for along in (5, 5.3, 4.7, 5.2):
        scene.step("dont_walk", crossing(along, speed, wants=LIGHT))
    assert [event.lit for event in scene.events if event.what == "lights"] == [lit]


def test_whatever_happens_walk_cues_need_walk_and_nothing_is_kept():
    dice, scene = random.Random(1), Scene()
    for _ in range(1500):
        state = dice.choice(["walk", "clear", "dont_walk", "unknown", None])
        walkers = [
            Walker(
                *(bytes([key]), "north", dice.random(), dice.uniform(-3, 13), dice.choice([None, 0, 3, -3])),
                *(dice.choice([0.3, 3]), dice.uniform(-2, 2), dice.random() < 0.5, dice.random() < 0.5, SOUND | LIGHT),
            )
            for key in dice.sample(range(5), dice.randrange(4))
        ]
        cues = scene.step(state, *walkers, seconds=dice.choice([0.25, 1]))
        assert state == "walk" or "walk" not in cues.values()
        assert walkers or not cues
    assert {"walk", "wait", "beacon", "left", "right", "astray", "locator"} <= set(scene.cues())
    scene.step(None, seconds=6)
    assert not scene.assistant._guides["north"]._visitors
