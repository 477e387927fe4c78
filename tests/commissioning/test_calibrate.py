"""`crosswalk calibrate array` on simulated recordings with planted offsets and a wrong heading."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from edge.bearing.aperture import offset_gains
from edge.commissioning.calibration import calibrate
from edge.commissioning.sight import Sight
from edge.commissioning.spots import make_spot
from edge.core.core import Core
from edge.errors import InputError
from edge.files.profile import profile_text, read_profile
from edge.profiles.board import Board
from edge.profiles.site import Site
from edge.readings import Packet
from edge.sim.air import Fault, Transmission
from edge.sim.channel import Channel
from edge.sim.junctions import JUNCTIONS
from edge.sim.people import Person
from edge.sim.scene import Scene, Sent
from edge.sim.score import Score
from fw_dash7 import alp, coding
from fw_dash7.frame import Frame
from tests.commissioning.trials import bearing_error, cables, kerbs, mounted, phase_errors, surveyed, waved

TRUE = JUNCTIONS["crossroads"]
BELIEVED = mounted(TRUE, heading=TRUE.site.array.heading + 20)
KERBS, OURS, PLANTED = kerbs(TRUE), b"surveyor", cables(np.random.default_rng(3))


def record(folder, responses, faults=()):
    """`responses` has a list for each tag. Packets follow each other closely, to keep the recording short."""
    sent = []
    for tag, own in responses.items():
        for response in own:
            frame = Frame(alp.pack_file_data(0x40, len(sent).to_bytes(2)), tag).pack()
            transmission = Transmission(0.1 + 0.08 * len(sent), coding.burst(frame, False), PLANTED * response)
            sent.append(Sent(Person(tag, "stops", 0.0), frame, transmission))
    scene = Scene(BELIEVED, [], [], sent, 1 + 0.08 * len(sent), 1)
    for one in sent:  # the truth that is written beside the samples needs a path
        one.person.time, one.person.x, one.person.y, one.person.crossing = [0.0], [0.0], [0.0], [TRUE.site.crossings[0]]
    scene.write(folder, scene.samples(faults=faults))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A recording for each kerb. At the first a stranger is heard more often than the installer."""
    folder, rng = tmp_path_factory.mktemp("survey"), np.random.default_rng([5, 1])
    channel = Channel(TRUE, rng)
    for number, place in enumerate(KERBS.values()):
        others = {b"stranger": waved(channel, KERBS["south:1"], 30, rng)} if number == 0 else {}
        record(folder / str(number), {OURS: waved(channel, place, 25, rng)} | others)
    record(folder / "short", {OURS: waved(channel, KERBS["west:2"], 5, rng)})
    record(folder / "dead", {OURS: waved(channel, KERBS["west:2"], 20, rng)}, (Fault("dead", 0, 2),))
    (folder / "site.toml").write_text("# Pole 14\n" + profile_text(BELIEVED.site).replace("-27.0", "-27.0 # compass"))
    (folder / "board.toml").write_text(profile_text(TRUE.board) + "# Cables of March\n")
    return folder


@pytest.fixture
def run(crosswalk, folder):
    def run(visits, *arguments):
        places = [word for place, name in visits for word in ("--at", place, folder / str(name))]
        profiles = "--site", folder / "site.toml", "--board", folder / "board.toml"
        return crosswalk("calibrate", "array", *profiles, *places, *arguments)

    return run


VISITS = [(name, number) for number, name in enumerate(KERBS)]


def median_error(board, site):
    scene, core = Scene.draw(TRUE, 5, 3, 4), Core(board, site)  # the same seed, so the same antennas
    readings = (replace(r, response=r.response * PLANTED) if isinstance(r, Packet) else r for r in scene.readings())
    pairs = Score().add(site, scene.truth(), [event for reading in readings for event in core.feed(reading)]).pairs
    return np.median([np.hypot(event.x - row.x, event.y - row.y) for event, row in pairs])


def test_the_corrected_profiles_locate_people(run, folder):
    before = [(folder / name).read_text() for name in ("site.toml", "board.toml")]
    outcome = run(VISITS, "-o", "new")
    first, *_, found = outcome.lines
    assert (outcome.status, outcome.warnings) == (0, [])
    assert (first["packets"] + first["spoilt"], first["strangers"]) == (25, 30)
    assert abs(found["heading"] - TRUE.site.array.heading % 360) < 2.5 * found["heading_spread"] < 15
    board, site = read_profile(Path("new/board.toml"), Board), read_profile(Path("new/site.toml"), Site)
    assert np.abs(np.abs(offset_gains(board.array) / PLANTED).std()) < 0.1
    assert median_error(board, site) < 1.5
    assert median_error(TRUE.board, BELIEVED.site) > 5
    assert [(folder / name).read_text() for name in ("site.toml", "board.toml")] == before
    assert Path("new/site.toml").read_text() == before[0].replace("-27.0", str(found["heading"]))
    assert "# Cables of March" in Path("new/board.toml").read_text()
    assert "already exists" in run(VISITS, "-o", "new").refusal


def test_a_recording_from_the_wrong_kerb_is_left_out(run):
    outcome = run([*VISITS[:-1], ("west:2", 3)], "--tag", OURS.hex())
    assert [line["place"] for line in outcome.lines if line["residual"] is None] == ["west:2"]
    assert "west:2 disagrees" in outcome.warnings[0]


@pytest.mark.parametrize(
    ("visits", "cause"),
    [
        (VISITS[:3], "4 to 32 places, not 3"),
        ([*VISITS[1:4], ("west:2", "short")], "short: 5 packets from the tag, and 15 are needed"),
        ([("west:2", "dead"), *VISITS[1:4]], "dead: channel 2 is dead"),
        ([*VISITS[:3], ("wets:1", 6)], "no crossing named 'wets'"),
        ([*VISITS[:3], ("west:3", 6)], "not a place"),
        ([*VISITS[:3], ("nan,0", 6)], "from the foot of the array"),
        ([*VISITS[:3], ("-6,9", 0)], "under 1.5 m from north:1"),
        ([("north:2", 4), ("east:2", 1), ("south:1", 3), ("south:2", 5)], "do not agree"),
    ],
)
def test_refusals_write_nothing(run, visits, cause):
    assert cause in run(visits, "-o", "new").refusal
    assert not Path("new").exists()


def test_a_ring_settles_heading_and_offsets_apart():
    ring = JUNCTIONS["high-street"]
    spots, planted = surveyed(ring, 1)
    found = calibrate(Sight(ring.board.array, mounted(ring, heading=78.0).site), spots)
    assert abs(found.heading - 90) < 1.5
    assert np.abs(phase_errors(found.solution.gains, planted)).max() < 6


def test_a_narrow_view_keeps_the_heading_and_still_gives_true_bearings():
    square = JUNCTIONS["square"]
    spots, planted = surveyed(square, 1)
    found = calibrate(Sight(square.board.array, mounted(square, heading=2.0).site), spots)
    assert (found.heading_found, found.heading) == (False, 2.0)
    assert bearing_error(square, found.heading, found.solution.gains, planted) < 0.5


def test_known_offsets_give_a_close_heading():
    spots, planted = surveyed(TRUE, 1)
    assert abs(calibrate(Sight(TRUE.board.array, BELIEVED.site), spots, gains=planted).heading - 313) < 0.7


def test_spoilt_packets_are_left_out_and_a_rival_tag_is_refused():
    rng = np.random.default_rng(1)
    channel = Channel(TRUE, rng)
    ours, other = (waved(channel, KERBS[name], 40, rng) for name in ("east:2", "south:1"))
    clean, mixed = (make_spot("", (0, 0), Path(), {OURS: heard}, ()) for heard in (ours, ours + other[:10]))
    assert mixed.spoilt >= 10
    assert np.abs(phase_errors(mixed.response, clean.response)).max() < 3
    with pytest.raises(InputError, match="name it with --tag"):
        make_spot("", (0, 0), Path(), {OURS: ours, b"other": other}, ())
