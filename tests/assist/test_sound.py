"""The sound itself, made with no card and no clock."""

import asyncio

import numpy as np
import pytest

from edge.assist.guide import WARNING
from edge.devices.aids.noise import FRAME, Noise
from edge.devices.aids.sounds import BLOCK, RATE, a_weight
from edge.devices.aids.speaker import WARNINGS, Speaker
from edge.devices.aids.speech import synthesise
from edge.errors import DeviceError
from edge.profiles.help import Help, Kerb, Volume
from edge.profiles.wording import SHIPPED
from tools.standins.server import need
from tools.standins.sound import traffic
from tools.standins.sound_meter import bursts, level, likeness, pitch, rate

KERB = Kerb(speaker="speaker")
DBA = KERB.speaker_level + 20  # at the kerb, for full scale


def say(words, voice="en"):
    need("espeak-ng")
    return asyncio.run(synthesise(words, voice))


@pytest.fixture(scope="module")
def speech():
    return {cue: say(words) for cue, words in Help().words("Broadway").items()}


def speaker(speech, ticks=True, noise=None):
    return Speaker(KERB, Volume(), ticks, noise or Noise(), speech)


def play(speaker, cue, seconds):
    return np.concatenate([speaker.block(cue) for _ in range(round(seconds * RATE / BLOCK))])


def test_a_weighting_matches_the_standards_table():
    assert 20 * np.log10(a_weight(np.array([100.0, 1000, 4000]))) == pytest.approx([-19.1, 0, 1.0], abs=0.1)


@pytest.mark.parametrize(("cue", "each_second", "dba"), [("walk", 9, 70), ("wait", 1, 70), ("beacon", 1, 80)])
def test_a_cue_is_its_words_and_then_its_tone(speech, cue, each_second, dba):
    sound = play(speaker(speech), cue, 8)
    tones = sound[4 * RATE :]
    assert rate(tones) == pytest.approx(each_second, rel=0.01)
    assert pitch(tones) == pytest.approx(880, abs=10)
    assert max(length for _, length in bursts(tones)) <= 0.15
    assert [level(sound[: 2 * RATE]) + DBA, level(tones) + DBA] == pytest.approx([dba, dba], abs=0.3)
    assert [other for other in speech if likeness(sound, speech[other]) > 0.99] == [cue] * (cue in speech)


def test_walk_stops_within_the_block(speech):
    one = speaker(speech)
    play(one, "walk", 1)
    assert not one.block("off").any()


def test_ticks_need_words_and_a_kerb_of_their_own(speech):
    assert rate(play(speaker({}), "walk", 4)) == pytest.approx(1)
    sound = play(speaker(speech, ticks=False), "walk", 9)
    assert not sound[len(speech["walk"]) :][:RATE].any()
    assert likeness(sound[len(speech["walk"]) :], speech["walk"]) > 0.99


def test_a_message_just_heard_is_not_repeated_unless_walk_came_between(speech):
    one = speaker(speech)
    play(one, "wait", 3)
    play(one, "off", 0.5)
    assert likeness(play(one, "wait", 3), speech["wait"]) < 0.5
    play(one, "walk", 0.5)
    assert likeness(play(one, "wait", 3), speech["wait"]) > 0.99


def in_street(speech, cue, dba, seconds, echo=0.0, noise=None):
    """The level in dBA at the end, with the microphone hearing the speaker `echo` times as strongly as people do."""
    noise = noise or Noise()
    one, street = speaker(speech, noise=noise), traffic(seconds) * 10 ** ((dba - KERB.microphone_level) / 20)
    own, quiet = np.zeros(3 * FRAME), 99
    for frame in street[: len(street) // FRAME * FRAME].reshape(-1, FRAME):
        own = np.concatenate([own[FRAME:], *(one.block(cue) for _ in range(FRAME // BLOCK))])
        quiet = 0 if one.speaking else quiet + 1
        heard = own[FRAME:-FRAME] + 0.3 * own[FRAME - 700 : -FRAME - 700]  # late, and again from a wall
        noise.hear(frame + heard * echo * 10 ** ((DBA - KERB.microphone_level) / 20), quiet < 6)
    return level(play(one, cue, 2)) + DBA


@pytest.mark.parametrize(("street", "wanted"), [(35, 50), (55, 59), (65, 69), (75, 79), (92, 89)])
def test_the_level_follows_the_street_between_floor_and_cap(street, wanted):
    assert in_street({}, "locator", street, 4) == pytest.approx(wanted, abs=1)


@pytest.mark.parametrize("cue", ["walk", "wait", "beacon"])
def test_it_does_not_chase_its_own_sound(speech, cue):
    assert in_street(speech, cue, 55, 28, echo=10) == pytest.approx(69 if cue == "beacon" else 59, abs=1)


def test_the_cap_holds_for_the_beacon_and_nothing_clips(speech):
    noise = Noise()
    assert in_street(speech, "beacon", 85, 2, noise=noise) == pytest.approx(89, abs=0.3)
    assert all(abs(play(speaker(speech, noise=noise), cue, 4)).max() < 1 for cue in speech)


def test_a_dead_microphone_gives_the_fixed_level():
    noise = Noise()
    in_street({}, "locator", 80, 1, noise=noise)
    for _ in range(25):
        noise.hear(np.full(FRAME, 0.2), False)
    assert noise.dead
    assert speaker({}, noise=noise).level("wait") == 70


@pytest.mark.parametrize("language", SHIPPED)
def test_each_language_speaks_and_its_warnings_fit_their_time(language):
    assert all(1 < len(say(SHIPPED[language][cue], language)) / RATE < WARNING for cue in WARNINGS)


def test_names_are_read_out_and_not_obeyed():
    assert len(say("--version")) > 0.3 * RATE
    assert len(say('a <break time="9s"/> b')) < 6 * RATE
    assert np.array_equal(say("[[h@loU]]"), say("((h@loU))"))


def test_an_unknown_voice_is_named():
    with pytest.raises(DeviceError, match="voice 'qqq'"):
        say("Wait", "qqq")
