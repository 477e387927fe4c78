"""Runs the logic of a tag, a trigger or a pole on a board. Only MicroPython can import this."""

from time import sleep_ms  # type: ignore[attr-defined]

from machine import UART, Pin, reset  # type: ignore[import-not-found]

from fw_dash7 import wiring
from fw_dash7.board import Clock, Files, noise, open_radio
from fw_dash7.memory import SETTINGS, Memory, Settings
from fw_dash7.steps import BLINK, BUZZ, LISTEN, SEND, SNIFF, Outcome, Step
from fw_dash7.sx1276 import Radio

_POLL = 2  # ms
_BREAK_IN = 1000  # ms at the start in which the board does not sleep, so that `mpremote` can reach it
_AFTER_FAULT = 5000


def start() -> None:
    """Any fault ends in a reset, with the motor still."""
    try:
        sleep_ms(_BREAK_IN)
        settings = Settings(Files().read(SETTINGS).decode())
        {"tag": _tag, "trigger": _trigger, "pole": _pole}[settings.role](settings, open_radio(settings), Clock())
    except Exception as fault:
        print("fault:", repr(fault))
        sleep_ms(_AFTER_FAULT)
        reset()


def _tag(settings: Settings, radio: Radio, clock: Clock) -> None:
    from fw_dash7.tag import Tag  # each role loads only its own code: RAM is short

    pins = {BUZZ: Pin(wiring.MOTOR, Pin.OUT, value=0), BLINK: Pin(wiring.LIGHT, Pin.OUT, value=0)}
    life = Tag(settings, Memory(Files(), settings.seed, noise())).live()
    step = next(life)
    while True:
        clock.sleep_until(step.at)
        if step.kind == SNIFF:
            level = radio.sniff(step.channel)
            outcome = Outcome(clock.now(), level)
        elif step.kind == LISTEN:
            outcome = _listen(step, radio, clock)
        elif step.kind == SEND:
            low_battery = clock.now() <= step.until and radio.send(step.channel, step.frame)
            outcome = Outcome(clock.now(), low_battery=low_battery)
        else:
            try:
                pins[step.kind](1)
                clock.sleep_until(step.until)
            finally:
                pins[step.kind](0)
            outcome = Outcome(clock.now())
        step = life.send(outcome)


def _listen(step: Step, radio: Radio, clock: Clock) -> Outcome:
    radio.listen(step.channel)
    try:
        while (now := clock.now()) < step.until:
            if heard := radio.poll():
                return Outcome(now, heard[1], heard[0])
            sleep_ms(_POLL)
        return Outcome(now)
    finally:
        radio.sleep()


def _trigger(settings: Settings, radio: Radio, clock: Clock) -> None:
    from fw_dash7.trigger import Trigger

    line = UART(wiring.UART, wiring.BAUD, rxbuf=512)
    trigger = Trigger(settings, clock.now())
    line.write(trigger.greeting())
    while True:
        for frame, answer in trigger.feed(clock.now(), line.read(line.any()) if line.any() else b""):
            if frame:
                radio.send(settings.wake_channel, frame)
            line.write(answer)
        sleep_ms(1)


def _pole(settings: Settings, radio: Radio, clock: Clock) -> None:
    from fw_dash7.pole import Pole

    lamp = Pin(wiring.LAMP, Pin.IN, Pin.PULL_DOWN if wiring.LAMP_LIT else Pin.PULL_UP)
    pole = Pole(settings, Memory(Files(), settings.seed, noise()).dice, clock.now())
    radio.listen(settings.wake_channel)
    while True:
        now = clock.now()
        pole.lamp.see(now, lamp() == wiring.LAMP_LIT)
        if heard := radio.poll():
            pole.hear(now, heard[0], heard[1])
        if frame := pole.due(now):
            radio.send(settings.wake_channel, frame)
            radio.listen(settings.wake_channel)
        sleep_ms(_POLL)
