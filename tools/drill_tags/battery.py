"""What a tag draws, from the time that the drill saw it spend in each state."""

from fw_dash7 import wiring
from tools.drill_tags import chip
from tools.drill_tags.board import Board

# Amperes. docs/tags.md says where each comes from.
RADIO = {chip.SLEEP: 0.2e-6, chip.STANDBY: 1.6e-3, chip.RECEIVE: 11.5e-3, chip.TRANSMIT: 20e-3}
RUNNING, IDLE, STOPPED = 10e-3, 3e-3, 7e-6
MOTOR = 60e-3

CELLS = {"CR2032": 225, "CR2450": 620, "CR2477": 1000}  # mAh
USABLE = 0.8  # of that, under pulses and with self-discharge
CROSSINGS = 10  # a day
_DAY = 86_400


def drawn(board: Board) -> tuple[float, float, float]:
    """The time up to which it is counted, the coulombs so far, and the seconds for which the radio was on."""
    now = board.time
    board.chip.account(now)
    radio = sum(RADIO[mode] * seconds for mode, seconds in board.chip.seconds.items())
    processor = STOPPED * board.asleep + IDLE * board.idle + RUNNING * (now - board.asleep - board.idle)
    motor = MOTOR * sum(off - on for on, off in board.pulses[wiring.MOTOR])
    return now, radio + processor + motor, now - board.chip.seconds[chip.SLEEP]


def days(cell: str, resting: float, crossing: float) -> float:
    """`resting` in amperes; `crossing` in coulombs beyond that."""
    return CELLS[cell] * 3.6 * USABLE / (resting * _DAY + CROSSINGS * crossing)
