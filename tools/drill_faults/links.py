"""Faults of the modem, the controller and the broker."""

from edge.files.keys import write_key
from edge.tags.issuer import Issuer
from fw_dash7.beacon import WAKE_CHANNEL
from fw_dash7.keys import KEY_SIZE
from tools.drill_faults.centre import kept, receives
from tools.drill_faults.pole import Pole
from tools.standins.modem import ModemStandin


def unplugged_modem(pole: Pole) -> None:
    """The modem is pulled out in mid-frame, and plugged in again."""
    modem = pole.enter_context(ModemStandin(pole.folder))
    write_key(pole.folder / "site.key", Issuer.new(bytes(range(KEY_SIZE)), WAKE_CHANNEL).site(1))
    pole.board["modem"], pole.site["tags"] = {"port": str(modem.port)}, {"keys": "site.key"}
    pole.heimdall()
    pole.contacts()
    pole.start()
    pole.expect(lambda: modem.sent, "beacons are sent")
    pole.mark()
    modem.unplug(mid_frame=True)
    pole.health("modem", False)
    pole.serves()
    modem.sent.clear()
    modem.plug()
    pole.health("modem", True)
    pole.expect(lambda: modem.sent, "beacons are sent again")


def mute_controller(pole: Pole) -> None:
    """An NTCIP controller stops answering for a while."""
    pole.heimdall()
    controller, unit = pole.ntcip(), pole.start()
    pole.expect(lambda: unit.find("signal", state="dont_walk"), "the signal is read")
    pole.mark()
    since = len(unit.events)
    controller.freeze()
    pole.health("controller", False)
    pole.expect(lambda: unit.find("signal", since, state="unknown"), "the signal is unknown, not as it last was")
    pole.locates()
    controller.thaw()
    pole.health("controller", True)
    pole.expect(lambda: unit.find("signal")[-1]["state"] == "dont_walk", "the signal is read again")
    pole.serves()


def one_cycle(pole: Pole) -> None:
    """Someone calls, gets walk, and may be on the road as it ends: requests for the spool."""
    pole.serves()
    pole.cabinet.show("walk")
    pole.expect(lambda: not (pole.asks("call") or pole.cabinet.outputs.call), "walk ends the call")
    since = len(pole.unit.events)
    pole.cabinet.show("dont_walk")
    pole.until(lambda: pole.unit.find("signal", since, state="dont_walk"), "the signal is read")


def lost_broker(pole: Pole) -> None:
    """The broker dies, and comes back."""
    pole.heimdall()
    pole.contacts()
    broker, unit = pole.broker(), pole.start()
    pole.health("array", True)
    broker.stop()
    lost = pole.health("broker", False)
    one_cycle(pole)
    receives(pole, broker, (events := kept(unit))[events.index(lost) :])
    pole.serves()
