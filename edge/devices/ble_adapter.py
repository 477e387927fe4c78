"""Finds a Bluetooth adapter by its address and watches it. bleak does neither, and is silent when BlueZ dies."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from dbus_fast import BusType, Message, MessageType, unpack_variants
from dbus_fast.aio import MessageBus

from edge.errors import DeviceError

_BLUEZ, _ADAPTER = "org.bluez", "org.bluez.Adapter1"


class Adapter:
    def __init__(self, bus: MessageBus, address: str) -> None:
        self._bus, self._address = bus, address
        self._path = self._owner = ""

    async def find(self) -> str:
        """Its name, such as hci0, which may be another after each boot."""
        await self._bus.connect()
        self._owner, objects = await self._ask("/", "org.freedesktop.DBus.ObjectManager", "GetManagedObjects")
        adapters = {parts[_ADAPTER]["Address"].upper(): path for path, parts in objects.items() if _ADAPTER in parts}
        if self._address not in adapters:
            raise DeviceError(f"no such adapter; BlueZ has {', '.join(sorted(adapters)) or 'none'}")
        self._path = str(adapters[self._address])
        await self.scanning()
        return self._path.rsplit("/", 1)[1]

    async def scanning(self) -> bool:
        """Or DeviceError, if it is no longer the adapter that was found."""
        owner, state = await self._ask(self._path, "org.freedesktop.DBus.Properties", "GetAll", _ADAPTER)
        if owner != self._owner or state["Address"].upper() != self._address:
            raise DeviceError("BlueZ or the adapter was restarted")
        if not state["Powered"]:
            raise DeviceError("it is switched off; see `rfkill` and `bluetoothctl power on`")
        return bool(state.get("Discovering", True))

    async def _ask(self, path: str, interface: str, member: str, *texts: str) -> tuple[str, Any]:
        question = Message(_BLUEZ, path, interface, member, signature="s" * len(texts), body=list(texts))
        reply = await self._bus.call(question)
        if reply is not None and reply.message_type == MessageType.METHOD_RETURN:
            return reply.sender or "", unpack_variants(reply.body[0])
        cause = ((reply.error_name if reply else None) or "no reply").rsplit(".", 1)[-1]
        if cause in ("UnknownObject", "UnknownMethod"):
            raise DeviceError("it was unplugged")
        raise DeviceError(f"BlueZ does not answer ({cause}); check that bluetoothd runs, and that this user may use it")


@asynccontextmanager
async def open_adapter(address: str) -> AsyncIterator[Adapter]:
    bus = MessageBus(bus_type=BusType.SYSTEM)
    try:
        yield Adapter(bus, address)
    finally:
        bus.disconnect()
