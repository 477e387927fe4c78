"""The Heimdall source against a server on loopback."""

import os
import time
from contextlib import ExitStack, closing

import pytest

from edge.devices.heimdall import Heimdall, link
from edge.devices.heimdall import source as heimdall
from edge.errors import DeviceError, InputError
from edge.readings import Condition, Samples
from tests.devices.reception import Listener, assert_right, board, scene, until_read
from tools.standins.heimdall import HeimdallServer
from tools.standins.server import free_port, until


@pytest.fixture
def connect():
    with ExitStack() as stack:

        def connect(channels=5, elements=5, rate=250e3, length=1 << 13):
            server = stack.enter_context(HeimdallServer(scene(channels, rate), length))
            return server, stack.enter_context(closing(Heimdall(server.url, board(elements), 0)))

        yield connect


def is_block(item):
    return isinstance(item, Samples)


def is_news(item):
    return isinstance(item, Condition)


def test_packets_decode_whatever_the_servers_clock_says(connect):
    listener = Listener()
    server, source = connect(length=50_000)  # in two unequal pieces
    for step in (-3e8, 7e8):
        server.wall_clock += step
        assert_right(listener.hear(source, 3), server.epoch)
    assert server.orders == []


@pytest.mark.parametrize("centre", [433_000_000, 863_012_500])
def test_a_server_that_is_tuned_elsewhere_or_onto_the_channel_is_retuned(connect, centre):
    listener = Listener()
    server, source = connect()
    server.centre = centre
    assert_right(listener.hear(source, 3), server.epoch)
    assert server.orders == [(b"FREQ", 862_950_000)]


def test_no_samples_come_until_the_server_is_calibrated(connect):
    server, source = connect()
    server.aligned = False
    assert not until_read(source, is_news)[-1].ok
    assert not any(source.read() for _ in range(5))
    assert source.calibrated is None
    server.aligned = True
    assert until_read(source, bool)[-1].ok
    assert source.calibrated is not None
    assert not until_read(source, is_block)[-1].follows


@pytest.mark.parametrize(
    "fields",
    [
        {"frame_type": 1, "cpi_length": 0},
        {"frame_type": 3, "cpi_length": 1000},
        {"noise_source_state": 1},
        {"delay_sync_flag": 0},
        {"iq_sync_flag": 0},
    ],
)
def test_other_frames_are_left_out_and_reported(connect, fields):
    server, source = connect()
    until_read(source, is_block)
    server.faults.append(fields)
    assert not until_read(source, is_news)[-1].ok
    assert until_read(source, bool)[-1].ok
    assert not until_read(source, is_block)[-1].follows


def test_a_server_that_never_calibrates_is_a_failure(connect, monkeypatch):
    monkeypatch.setattr(heimdall, "PATIENCE", 0.1)
    server, source = connect()
    server.aligned = False
    with pytest.raises(DeviceError, match="calibrating; check its noise source"):
        until_read(source, is_block)


def test_frames_that_do_not_count_up_are_a_failure(connect, monkeypatch):
    monkeypatch.setattr(heimdall, "PATIENCE", 0.1)
    server, source = connect()
    server.faults.extend([{"cpi_index": 7}] * 1000)
    with pytest.raises(DeviceError, match="cannot be dated"):
        until_read(source, is_block)


def test_dropped_frames_break_the_stream_and_are_counted(connect):
    listener = Listener()
    server, source = connect()
    until_read(source, is_block)
    for lose in (lambda: server.faults.append("skip"), lambda: time.sleep(0.5)):
        before = source.dropped
        lose()
        assert not until_read(source, lambda item, n=before: is_block(item) and source.dropped > n)[-1].follows
    assert_right(listener.hear(source, 3), server.epoch)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("cut", "closed the link in mid-frame"),
        ("nan", "not finite"),
        ({"sync_word": 0x50545448}, "sync word"),
        ({"header_version": 6}, "version 6"),
        ({"cpi_length": 2**32 - 1}, "claims 5 channels of 4294967295 samples"),
        ({"active_ant_chs": 4}, "4 channels, but the board has 5"),
        ({"sample_bit_depth": 8}, "8 bits"),
        ({"sampling_freq": 0}, "sample rate of 0"),
    ],
)
def test_a_bad_frame_is_named_and_a_new_link_recovers(connect, fault, words):
    server, source = connect()
    server.faults.extend([{}, {}, {}, {}, fault, fault])
    with pytest.raises(DeviceError, match=f"{server.url}: .*{words}"):
        until_read(source, lambda _: False)
    source.close()
    server.faults.clear()
    with closing(Heimdall(server.url, board(5), 0)) as again:
        assert until_read(again, is_block)[-1].iq.shape == (1 << 13, 5, 2)


def test_a_stall_is_a_failure_and_closing_leaves_no_descriptor(monkeypatch):
    monkeypatch.setattr(link, "STALL", 0.3)
    with HeimdallServer(scene(5, 250e3), 1 << 13) as server:
        before = len(os.listdir("/proc/self/fd"))
        server.faults.append("stall")
        with closing(Heimdall(server.url, board(5), 0)) as source, pytest.raises(DeviceError, match="stalled"):
            until_read(source, is_block)
        until(lambda: len(os.listdir("/proc/self/fd")) <= before)


def test_a_slip_makes_the_server_calibrate_but_not_again_at_once(connect):
    listener = Listener()
    server, source = connect(rate=1e6, length=1 << 16)
    until_read(source, is_block)
    server.lost[3] = 75
    assert until_read(source, is_news)[-1].detail == "live signals show channel 3 out of step"
    assert until_read(source, bool)[-1].ok
    source.recalibrate()
    assert_right(listener.hear(source, 3), server.epoch)
    assert server.orders == [(b"FREQ", 862_811_500)]


def test_recalibrate_moves_the_frequency(connect):
    server, source = connect()
    centre = until_read(source, is_block)[-1].centre
    source.recalibrate()
    assert not until_read(source, is_news)[-1].ok
    assert abs(until_read(source, is_block)[-1].centre - centre) == 1000
    assert len(server.orders) == 1


def test_no_server():
    with pytest.raises(DeviceError, match="connection refused; check that it runs"):
        Heimdall(f"heimdall://127.0.0.1:{free_port()}", board(), 0)


@pytest.mark.parametrize(
    "url", ["heimdall://", "heimdall://127.0.0.1:x", "heimdall://127.0.0.1:65535", "heimdall://a..b"]
)
def test_a_bad_address(url):
    with pytest.raises(InputError, match="HOST:PORT"):
        Heimdall(url, board(), 0)
