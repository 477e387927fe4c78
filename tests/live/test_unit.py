"""The loop on a paced source, and the profiles that choose one."""

import asyncio
import time
from contextlib import closing
from dataclasses import replace

import pytest

from edge.core.core import Core
from edge.devices.paced import Paced
from edge.errors import InputError
from edge.events import Health, Position, SignalChange, Summary
from edge.files.profile import profile_text
from edge.files.recorder import Recorder
from edge.live.equipment import Equipment
from edge.live.parts import Parts
from edge.live.printer import Printer
from edge.live.unit import Unit
from edge.profiles.uplink import Uplink
from edge.readings import Samples, Signal
from tools.drill_faults.street import JUNCTION, Street


def profiles(folder, source, site=None):
    board = profile_text(JUNCTION.board).replace("[array]", f"[array]\nsource = {source!r}" if source else "[array]")
    (folder / "board.toml").write_text(board)
    (folder / "site.toml").write_text(profile_text(JUNCTION.site) if site is None else site)
    return folder / "site.toml", folder / "board.toml"


def run(open_source, enough):
    events, site = [], JUNCTION.site.model_copy(update={"uplink": Uplink(summary_every=1)})

    async def main():
        loop, stop = asyncio.get_running_loop(), asyncio.Event()

        def show(event):
            events.append(event)
            if enough(events):
                loop.call_soon_threadsafe(stop.set)

        with Printer(show) as printer:
            await asyncio.wait_for(Unit(Parts(site, Core(JUNCTION.board, site), open_source, printer)).run(stop), 120)

    asyncio.run(main())
    return events


def of(kind, events):
    return [event for event in events if isinstance(event, kind)]


def test_a_recording_plays_through_the_loop_with_unix_times(tmp_path):
    street = Street(250e3)
    _, along = street.arrive()
    with Recorder(tmp_path / "kept", JUNCTION.board, JUNCTION.site) as recorder:
        recorder.write(Signal(0.0, "main", "dont_walk"))
        for block, _ in zip(street.blocks(), range(16), strict=False):
            recorder.write(block)
    began, source = time.time(), Equipment(*profiles(tmp_path, "recording:kept")).open_array
    events = run(source, lambda events: len(of(Position, events)) >= 4 and any(s.packets for s in of(Summary, events)))
    assert [change.state for change in of(SignalChange, events)] == ["dont_walk"]
    assert abs(of(Position, events)[-1].along - along) < 2
    assert all(began < position.time < time.time() for position in of(Position, events))
    assert {"array", "core", "output"} <= of(Summary, events)[-1].dropped.keys()


def test_a_paced_source_gives_nothing_early():
    blocks = [block for block, _ in zip(Street(250e3).blocks(), range(2), strict=False)]
    source, samples = Paced(iter([[blocks[0], replace(blocks[1], time=0.4, follows=False)]])), 0
    while samples < sum(len(block.iq) for block in blocks):
        item = source.read()
        assert (item.end if isinstance(item, Samples) else item.time) <= time.monotonic()
        samples += len(item.iq) if isinstance(item, Samples) else 0


def test_the_simulator_plays_the_users_own_site(tmp_path):
    with closing(Equipment(*profiles(tmp_path, " Simulator")).open_array()) as source:
        first, second = source.read(), source.read()
    assert (first.crossing, second.iq.shape[1]) == ("main", 6)


def test_a_bug_in_a_source_ends_the_unit_rather_than_leave_it_deaf():
    with pytest.raises(ZeroDivisionError):
        run(lambda: 1 / 0, lambda events: any(health.ok for health in of(Health, events)))


@pytest.mark.parametrize(
    ("source", "site", "words"),
    [
        (None, None, "board.toml: array.source is missing"),
        ("hackrf", None, "board.toml: array.source is 'hackrf'; it must be"),
        ("recording:nowhere", None, "nowhere: not a recording folder"),
        ("heimdall://", None, "board.toml: .* not of the form"),
        ("simulator", "", "site.toml: no .array. table, no .camera. table"),
        ("simulator", "[array]\nposition = [0, 0, 5]", "site.toml: no ..crossing.. table"),
        ("simulator", "[array", "site.toml"),
    ],
)
def test_a_bad_profile_is_refused_before_anything_opens(tmp_path, source, site, words):
    with pytest.raises(InputError, match=words):
        Equipment(*profiles(tmp_path, source, site))
