"""BlueZ on a private D-Bus, under the real bleak. Point DBUS_SYSTEM_BUS_ADDRESS at `bus_address`."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dbus_fast import Message, MessageType, Variant, unpack_variants
from dbus_fast.aio import MessageBus

from tools.standins.server import Server

_ADAPTER, _DEVICE = "org.bluez.Adapter1", "org.bluez.Device1"
_OBJECTS, _PROPERTIES = "org.freedesktop.DBus.ObjectManager", "org.freedesktop.DBus.Properties"
_HIDDEN = 8  # decibels of change that bluetoothd keeps to itself without an RSSI filter
_CONFIG = """<busconfig><listen>{}</listen><auth>EXTERNAL</auth><policy context="default">
<allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>"""


def bus_address(folder: Path) -> str:
    return f"unix:path={folder / 'bus'}"


def private_bus(folder: Path) -> Server:
    """`folder` must have a short path, as that of a socket is limited."""
    (folder / "bus.conf").write_text(_CONFIG.format(bus_address(folder)))
    arguments = [f"--config-file={folder / 'bus.conf'}", "--nofork", "--print-address"]
    return Server("dbus-daemon", arguments, "guid=", folder)


@dataclass
class Dongle:
    address: str
    powered: bool = True
    scanning: bool = False
    stalled: bool = False  # it claims to scan and hears nothing, until the scan is started again
    starts: int = 0
    filters: dict[str, Any] = field(default_factory=dict)
    devices: dict[str, dict[str, Variant]] = field(default_factory=dict)

    def properties(self) -> dict[str, Variant]:
        return {
            "Address": Variant("s", self.address),
            "Powered": Variant("b", self.powered),
            "Discovering": Variant("b", self.scanning),
            "Roles": Variant("as", ["central"]),
        }


class Bluez:
    """Use it on one asyncio loop."""

    def __init__(self, folder: Path) -> None:
        self.dongles: dict[str, Dongle] = {}  # by name, such as hci0
        self._address = bus_address(folder)
        self._bus: MessageBus | None = None

    async def start(self, **addresses: str) -> None:
        self._bus = await MessageBus(self._address).connect()
        self._bus.add_message_handler(self._answer)
        self.dongles = {}
        await self._bus.request_name("org.bluez")
        for name, address in addresses.items():
            self.plug(name, address)

    async def crash(self) -> None:
        if self._bus:
            bus, self._bus = self._bus, None
            bus.disconnect()
            await bus.wait_for_disconnect()  # type: ignore[no-untyped-call]

    def plug(self, name: str, address: str) -> None:
        self.dongles[name] = Dongle(address)
        self._added(f"/org/bluez/{name}", _ADAPTER, self.dongles[name].properties())

    def unplug(self, name: str) -> None:
        del self.dongles[name]
        self._signal("/", _OBJECTS, "InterfacesRemoved", "oas", [f"/org/bluez/{name}", [_ADAPTER]])

    def advertise(
        self,
        name: str,
        address: str,
        rssi: int | None,
        makers: dict[int, bytes] | None = None,
        services: dict[str, bytes] | None = None,
    ) -> None:
        """A packet reaches a dongle, and is passed on as bluetoothd would. An `rssi` of None withdraws the last."""
        dongle, path = self.dongles[name], f"/org/bluez/{name}/dev_{address.replace(':', '_')}"
        if not dongle.scanning or dongle.stalled:
            return
        news = {} if rssi is None else {"RSSI": Variant("n", rssi)}
        if makers:
            news["ManufacturerData"] = Variant("a{qv}", {key: Variant("ay", data) for key, data in makers.items()})
        if services:
            news["ServiceData"] = Variant("a{sv}", {key: Variant("ay", data) for key, data in services.items()})
        if (known := dongle.devices.get(address)) is None:
            names = {"Address": Variant("s", address), "Alias": Variant("s", address.replace(":", "-"))}
            dongle.devices[address] = names | {"Adapter": Variant("o", f"/org/bluez/{name}")} | news
            self._added(path, _DEVICE, dongle.devices[address])
            return
        least = 1 if "RSSI" in dongle.filters else _HIDDEN
        if rssi is not None and "RSSI" in known and abs(rssi - known["RSSI"].value) < least:
            del news["RSSI"]
        if not dongle.filters.get("DuplicateData"):
            news = {key: value for key, value in news.items() if value != known.get(key)}
        known |= news
        if gone := ["RSSI"] * (rssi is None and "RSSI" in known):
            del known["RSSI"]
        if news or gone:
            self._signal(path, _PROPERTIES, "PropertiesChanged", "sa{sv}as", [_DEVICE, news, gone])

    def _answer(self, call: Message) -> Message | None:
        if call.message_type != MessageType.METHOD_CALL:
            return None
        if call.member == "GetManagedObjects":
            objects = {f"/org/bluez/{name}": {_ADAPTER: dongle.properties()} for name, dongle in self.dongles.items()}
            return Message.new_method_return(call, "a{oa{sa{sv}}}", [objects])
        if (dongle := self.dongles.get((call.path or "").removeprefix("/org/bluez/"))) is None:
            return Message.new_error(call, "org.freedesktop.DBus.Error.UnknownObject", "no such object")
        if call.member == "GetAll":
            return Message.new_method_return(call, "a{sv}", [dongle.properties()])
        if not dongle.powered:
            return Message.new_error(call, "org.bluez.Error.NotReady", "Resource Not Ready")
        if call.member == "SetDiscoveryFilter":
            dongle.filters = unpack_variants(call.body[0])
        elif call.member in ("StartDiscovery", "StopDiscovery"):
            dongle.scanning, dongle.stalled = call.member == "StartDiscovery", False
            dongle.starts += dongle.scanning
        else:
            return None
        return Message.new_method_return(call)

    def _added(self, path: str, interface: str, properties: dict[str, Variant]) -> None:
        self._signal("/", _OBJECTS, "InterfacesAdded", "oa{sa{sv}}", [path, {interface: properties}])

    def _signal(self, path: str, interface: str, member: str, signature: str, body: list[Any]) -> None:
        assert self._bus, "BlueZ is not running"
        self._bus.send(Message.new_signal(path, interface, member, signature, body))
