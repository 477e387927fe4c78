"""Our bits in a controller's control objects, whose other bits belong to someone else."""

from collections.abc import Iterable, Mapping

from edge.controller.mib import Bit


class Masks:
    """A SET replaces all eight bits of an object, so each is made from a fresh read."""

    def __init__(self, shared: Iterable[Bit]) -> None:
        """A centre may use the `shared` bits too. They are cleared once, in case an earlier run left them on."""
        self.placed = set(shared)  # those that may be on because of us
        self.sole: set[Bit] = set()  # ours alone, so cleared whoever set them: a centre may write back a stale mask

    def oids(self, wanted: set[Bit]) -> list[str]:
        """What `plan` needs to have read."""
        return sorted({bit.oid for bit in self.placed | self.sole | wanted})

    def plan(self, read: Mapping[str, int], wanted: set[Bit], refresh: bool) -> dict[str, int]:
        """What to write. `refresh` writes our bits even if they stand, which restarts the backup timer.

        With no bit of ours at stake it writes nothing, or we would hide from the controller that its centre is gone.
        """
        ended, values = self.placed - wanted, {oid: read[oid] for oid in self.oids(wanted)}
        for bit in ended | self.sole:
            values[bit.oid] &= ~bit.mask
        for bit in wanted:
            values[bit.oid] |= bit.mask
        self.placed |= wanted  # before the write, whose answer may be lost
        due = {bit.oid for bit in (ended | wanted if refresh else ended)}
        return {oid: value for oid, value in values.items() if value != read[oid] or oid in due}

    def written(self, wanted: set[Bit]) -> None:
        self.placed = set(wanted)
