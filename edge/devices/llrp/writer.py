"""Writes a code to the one card that lies on a reader's antenna."""

from edge.devices.llrp import wire
from edge.devices.llrp.link import connect
from edge.devices.llrp.wire import Message, Read
from edge.errors import DeviceError
from edge.tags.codes import Code, from_epc

LOOK_FOR = 1.5  # seconds
_LOOKS = 4  # for the write to show
_CLOSE = -50  # dBm; a card that is fainter may be in someone's pocket
_FAILURES = {1: "its memory is too small", 2: "it is locked", 3: "it has too little power; lay it on the antenna"}


async def write_card(address: tuple[str, int], port: int, code: Code, replace: bool) -> bytes:
    """The EPC that the card had. It succeeds only once the card has been read back."""
    latest: dict[bytes, Read] = {}
    failures: set[int] = set()

    def take(read: Read) -> None:
        latest[read.epc] = read
        failures.update([read.written] if read.written else [])

    async with connect(address, take) as link:
        if not (await link.ports()).get(port):
            raise DeviceError(f"no antenna is on port {port}")
        await link.start([port])
        await link.listen(LOOK_FOR)
        old = _only(list(latest.values()), replace)
        await link.ask(Message.ADD_ACCESSSPEC, wire.rewrite(port, old, code.epc))
        await link.ask(Message.ENABLE_ACCESSSPEC, wire.SPEC.to_bytes(4))
        for _ in range(_LOOKS):
            await link.listen(LOOK_FOR)
            if code.epc in latest:
                return old
            for failure in failures:
                raise DeviceError(f"the card was not written: {_FAILURES.get(failure, f'result {failure}; try again')}")
        raise DeviceError("the card does not show the new code; keep it on the antenna and try again")


def _only(cards: list[Read], replace: bool) -> bytes:
    if not cards:
        raise DeviceError("no card answers; lay one on the antenna")
    if len(cards) > 1:
        raise DeviceError(f"{len(cards)} cards answer, so none was written; take the others out of range")
    if cards[0].rssi is not None and cards[0].rssi < _CLOSE:
        raise DeviceError(f"the only card is faint ({cards[0].rssi} dBm), so it was not written; lay it on the antenna")
    if from_epc(cards[0].epc) and not replace:
        raise DeviceError("the card already has a code; add --replace to give it a new one")
    return cards[0].epc
