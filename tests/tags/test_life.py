"""The tag's logic against the gate: pace, cue, silence, restarts, air time and keys."""

from itertools import pairwise

import pytest

from edge.sim.lifecycle import Lifecycle, Moment
from fw_dash7.report import Claim
from tests.tags.kerbside import ISSUER, Kerbside, site


def gaps(street, since):
    return {round(after.time - sent.time) for sent, after in pairwise(street.sent(since))}


def test_a_tag_wakes_within_one_sweep_whatever_its_phase():
    for phase in range(0, 1000, 23):
        street = Kerbside()
        street.tag.start(phase / 1000)
        assert street.run(14).admitted
    assert street.admitted[0][1].help == {"time", "light"}


def test_it_reports_slowly_on_red_and_each_second_on_walk():
    street = Kerbside().run(40)
    assert gaps(street, 25) == {2}
    street.signal("walk")
    assert gaps(street.run(10), 42) == {1}
    assert len(street.tag.buzzes) == 3
    assert 40 < street.tag.buzzes[0] < 41.2


@pytest.mark.parametrize(
    ("rule", "placed", "walking", "cued"),
    [
        ("located", ("left", "waiting", -1), ["left"], True),
        ("located", ("left", "waiting", -1), ["right", "behind"], False),
        ("located", ("left", "away", -8), ["left"], False),
        ("located", ("left", "crossing", 0.5), ["left"], True),
        ("located", ("left", "crossing", 5), ["left"], False),
        ("located", ("right", "waiting", -1), ["right"], True),
        ("located", ("right", "waiting", 13), ["right"], False),
        ("located", ("right", "waiting", None), ["right"], False),
        ("located", ("right", "waiting", 13), ["right", "behind"], True),
        ("all", ("left", "waiting", -1), ["left"], False),
        ("all", ("left", "waiting", -1), ["left", "right", "behind"], True),
        ("never", ("left", "waiting", -1), ["left", "right", "behind"], False),
    ],
)
def test_a_cue_needs_walk_wherever_the_tag_may_be(rule, placed, walking, cued):
    street = Kerbside(site("left", "right", "behind", cue=rule))
    street.placed = placed
    street.run(30).signal("walk", *walking)
    assert bool(street.run(7).tag.buzzes) == cued


def test_no_cue_when_the_tracker_changes_its_mind_towards_the_walk():
    street = Kerbside(site("left", "right", cue="located")).run(30)
    street.signal("walk", "right")
    street.placed = ("right", "waiting", -1)
    assert not street.run(30).tag.buzzes


def test_no_cue_for_a_walk_that_was_not_seen_to_begin_or_has_ended():
    street = Kerbside().run(30)
    street.signal("unknown")
    street.run(1).signal("walk")
    street.run(7).signal("dont_walk")
    street.run(10).signal("walk")
    street.signal("clear")
    assert not street.run(5).tag.buzzes


def test_no_cue_for_someone_who_comes_in_the_middle_of_a_walk():
    street = Kerbside()
    street.signal("walk")
    assert street.run(30).admitted
    assert not street.tag.buzzes


def test_no_cue_by_default_where_phases_differ():
    street = Kerbside(site("left", "right")).run(30)
    street.signal("walk", "left")
    assert not street.run(7).tag.buzzes


def test_no_cue_for_a_tag_far_from_the_trigger():
    street = Kerbside().run(30)
    street.distance = 100.0
    street.signal("walk")
    assert street.run(7).sent(35)
    assert not street.tag.buzzes


def test_beacons_that_are_held_back_give_no_cue():
    street = Kerbside().run(30)
    street.signal("walk")
    street.run(0.25)
    walk = street.ether.bursts[-1]
    street.ether.deaf.add(street.tag.name)
    street.run(1.75).signal("clear")
    street.ether.deaf.clear()
    walk.time = street.time + 0.1
    street.ether.bursts.append(walk)
    assert not street.run(5).tag.buzzes


def test_it_rests_long_where_no_crossing_follows():
    street = Kerbside(site("left", "right")).run(30)
    street.placed = ("left", "across", 14)
    street.run(30)
    assert 20 <= max(gaps(street, 28)) <= 23


def test_a_second_crossing_has_a_new_pseudonym_within_seconds():
    place = site("left", "right")
    corner = place.crossings[1].model_copy(update={"kerbs": ((-15.0, 33.0), (-15.0, 45.0))})
    street = Kerbside(place.model_copy(update={"crossings": (place.crossings[0], corner)})).run(30)
    street.placed = ("left", "across", 14)
    street.run(2.25).placed = ("right", "crossing", 2)
    street.run(12)
    assert max(gaps(street, 28)) <= 6
    assert street.admitted[0][1].id != street.admitted[-1][1].id


def test_a_tag_that_the_tracker_doubts_is_kept_until_it_lingers_or_leaves():
    street = Kerbside()
    street.placed = ("left", "away", -9)
    assert max(gaps(street.run(110), 0)) == 2
    assert max(gaps(street.run(70), 110)) >= 20
    street.distance = 150.0
    assert not street.run(60).sent(200)


@pytest.mark.parametrize("late", [0.05, 0.11, 0.16, 0.3, 0.5])
def test_it_keeps_up_with_a_modem_that_falls_behind(late):
    street = Kerbside().run(30)
    street.late = late
    street.run(30).signal("walk")
    assert len(street.run(5).tag.buzzes) == 3
    assert len({caller.id for _, caller in street.admitted}) == 1


def test_twenty_tags_are_back_soon_after_the_unit_restarts():
    street = Kerbside(tags=20)
    street.placed = ("left", "crossing", 5)
    street.run(30).start_unit()
    street.run(22)
    assert len({caller.id for time, caller in street.admitted if time > 50}) == 20


def test_a_restart_after_any_step_costs_no_cue_and_repeats_no_pseudonym():
    for steps in range(1, 40):
        street = Kerbside().run(6)
        while steps:
            step = street.tag.step
            steps -= street.run(0.25).tag.step is not step
        cut = street.time
        street.tag.start(cut)
        street.run(22).signal("walk")
        assert len(street.run(4).tag.buzzes) == 3
        names = [{Claim(sent.frame).pseudonym for sent in street.sent() if (sent.time < cut) == old} for old in (0, 1)]
        assert not names[0] & names[1]


@pytest.mark.parametrize(("channel", "limit", "restart"), [(0, 3.6, 9000), (0, 3.6, 45)])
def test_no_hour_breaks_the_duty_cycle(channel, limit, restart):
    street = Kerbside(site(channel=channel))
    street.placed = ("left", "crossing", 5)
    while street.time < 4200:
        street.run(min(restart, 4200)).tag.start(street.time)
    sent = street.sent()
    hours = [sum(s.end - s.time for s in sent if first.time <= s.time < first.time + 3600) for first in sent[:600:20]]
    assert limit / 3 < max(hours) <= limit


def test_on_channel_zero_a_long_wait_on_the_kerbs_edge_leaves_enough_for_the_road():
    street = Kerbside(site(channel=0))
    street.placed = ("left", "crossing", 0.3)
    assert gaps(street.run(120), 30) == {3}
    street.signal("walk")
    street.placed = ("left", "crossing", 6)
    assert len(street.run(32).sent(122)) == 30


def test_keys_rotate_and_a_retired_one_stays_refused():
    second = ISSUER.model_copy(update={"generation": 2})
    street = Kerbside(issuer=second).run(25)

    def serves(issuer):
        street.start_unit(issuer)
        street.tag.start(since := street.time)
        return any(time > since for time, _ in street.run(25).admitted)

    assert street.admitted
    assert serves(ISSUER)
    assert serves(second.model_copy(update={"oldest": 2}))
    assert not serves(ISSUER)
    assert serves(second)


def test_a_low_battery_is_counted_on_the_hour():
    street = Kerbside()
    street.tag.low_battery = True
    street.run(30)
    assert not street.events
    events = street.gate.advance(8000)
    assert [(event.time, event.part, event.ok) for event in events] == [
        (3600, "tag-batteries", False),
        (7200, "tag-batteries", True),
    ]


def test_the_whole_loop_gives_a_slow_walker_more_time():
    story = list(Lifecycle().run())
    told = [item.what for item in story if isinstance(item, Moment)]
    assert told == ["wakes", "vibrates", "steps off", "is across", "falls silent"]
    across = next(item.time for item in story if isinstance(item, Moment) and item.what == "is across")
    extend = [item.time for item in story if getattr(item, "what", "") == "extend"]
    red = [item.time for item in story if getattr(item, "state", "") == "dont_walk"][-1]
    assert extend[0] < red < across < extend[-1]
