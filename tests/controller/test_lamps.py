from itertools import groupby

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edge.controller.lamps import Lamps

WALK, DONT, DARK, BOTH = (True, False), (False, True), (False, False), (True, True)
ALL_RED = (False, True, True)


def flash(lamp, times=5, half=0.5):
    return [(DARK, half), (lamp, half)] * times


def read(*stretches):
    """Each state that was read, with when it began; and the fault at the end."""
    lamps = Lamps(0.0)
    samples = [lit for lit, seconds in stretches for _ in range(round(seconds * 50))]
    states = [(lamps.read(i / 50, *lit), i / 50) for i, lit in enumerate(samples)]
    return [next(run) for _, run in groupby(states, lambda pair: pair[0])], lamps.fault


@pytest.mark.parametrize(
    "clearance",
    [
        flash(DONT),
        [(DONT, 0.5), *flash(DONT, 4), (DARK, 0.5)],
        flash(WALK),
        flash(DONT, 4, 0.62),
        [(ALL_RED, 5)],
        [((False, False, True), 5)],
    ],
)
def test_a_cycle(clearance):
    states, fault = read((DONT, 3), (WALK, 7), *clearance, (DONT, 3), (WALK, 1))
    assert [state for state, _ in states] == ["unknown", "dont_walk", "walk", "clear", "dont_walk", "walk"]
    walk, clear, dont_walk = (moment for _, moment in states[2:5])
    assert (walk, clear) == pytest.approx((3.05, 10.05), abs=0.05)
    assert 15 <= dont_walk <= 15.9
    assert not fault


@pytest.mark.parametrize(
    ("stretches", "expected", "fault"),
    [
        ([*flash(DONT), (DONT, 1)], ["clear", "dont_walk"], ""),
        ([(DONT, 2), (DARK, 2)], ["dont_walk", "unknown"], "the lamps are dark"),
        ([(WALK, 2), (DARK, 2)], ["walk", "clear", "unknown"], "the lamps are dark"),
        ([(DONT, 2), (DARK, 2), (DONT, 2)], ["dont_walk", "unknown", "dont_walk"], ""),
        ([(DONT, 2), (DARK, 0.2), (DONT, 2)], ["dont_walk", "unknown", "dont_walk"], ""),
        ([(DONT, 2), (BOTH, 0.2)], ["dont_walk", "unknown"], "the lamps contradict each other"),
        ([(DONT, 2), (BOTH, 0.04), (WALK, 2), (DARK, 0.04), (WALK, 2)], ["dont_walk", "walk"], ""),
        ([(WALK, 2), *flash(WALK, 50, 0.02)], ["walk", "unknown"], "the lamps flicker"),
        ([(WALK, 2), *flash(DONT, 300)], ["walk", "clear", "unknown"], "clearance does not end"),
    ],
)
def test_odd_lamps(stretches, expected, fault):
    states, found = read(*stretches)
    assert ([state for state, _ in states], found) == (["unknown", *expected], fault)


def test_a_late_sample_is_no_fault():
    lamps = Lamps(0.0)
    lamps.read(5.0, *DONT)
    assert not lamps.fault


@settings(derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.tuples(st.sampled_from([WALK, DONT, DARK, BOTH, ALL_RED]), st.floats(0.02, 1.2)), max_size=12),
    st.sampled_from([(WALK, "walk"), (DONT, "dont_walk"), (DARK, "unknown"), (BOTH, "unknown"), (ALL_RED, "clear")]),
)
def test_a_steady_second_is_read_rightly_whatever_came_before(history, last):
    assert read(*history, (last[0], 1.0))[0][-1][0] == last[1]
