"""How an installed unit stands, for `crosswalk update status` and so for a roll-out."""

from typing import Any

from edge.updates.home import Home
from edge.updates.watch import alive, new_faults


def standing(home: Home) -> dict[str, Any]:
    attempt = home.attempt()  # first: once it has ended, the rest is as it left it
    slot, pulse = home.installed(), alive(home)
    return {
        "board": slot.release.board,
        "release": slot.release.number,
        "built": slot.release.built,
        "site_built": slot.site_built,
        "slot": home.current,
        "started": pulse and pulse.started,
        "faults": pulse and pulse.faults,
        "new_faults": new_faults(pulse, attempt) if pulse and attempt else [],
        "attempt": attempt and attempt.model_dump(include={"state", "what", "detail"}),
    }
