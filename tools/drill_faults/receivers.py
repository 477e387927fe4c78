"""Faults of the array, on the dongles' stand-in."""

from tools.drill_faults.pole import Pole


def _starts_blind(pole: Pole) -> None:
    pole.contacts()
    pole.start()
    pole.health("array", False)
    pole.fails_safe()
    pole.health("array", True)
    pole.serves()


def out_of_order(pole: Pole) -> None:
    """USB lists the dongles in another order than their antennas'."""
    with pole.dongles(spread=0).change() as rig:
        rig.order = [4, 2, 5, 0, 3, 1]
    _starts_blind(pole)


def far_apart(pole: Pole) -> None:
    """The streams start up to 30,000 samples apart, each with a fraction."""
    with pole.dongles(spread=30_000).change() as rig:
        rig.order.sort()
    _starts_blind(pole)


def lost_samples(pole: Pole) -> None:
    """One dongle loses 75 samples without a word."""
    bench = pole.dongles()
    _starts_blind(pole)
    pole.mark()
    with bench.change() as rig:
        rig.dongles[3].lost += 75
    pole.health("calibration", False)
    pole.health("calibration", True, "dongle 1003 had slipped")
    pole.serves()


def stalled_dongle(pole: Pole) -> None:
    """One dongle hangs in native code, and cannot be closed."""
    bench = pole.dongles()
    _starts_blind(pole)
    pole.mark()
    with bench.change() as rig:
        rig.dongles[2].stalls += 1
    pole.health("array", False)
    pole.fails_safe()
    pole.health("array", True)
    pole.serves()


def noise_step(pole: Pole) -> None:
    """The noise floor steps up by 10 dB, and later down again."""
    bench = pole.dongles()
    _starts_blind(pole)
    pole.until(lambda: len(pole.unit.find("position")) > 16, "four seconds of the usual floor")
    for raised in (True, False):
        pole.mark()
        pole.street.noise(raised)
        with bench.change() as rig:
            rig.floor *= 10 ** (0.5 if raised else -0.5)
        pole.health("noise", not raised)
        pole.serves()
