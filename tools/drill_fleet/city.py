"""Half the units are on a district's broker, bridged to the city's. Two centres there each take half the sites."""

import asyncio
import json
import time
from collections import Counter
from contextlib import ExitStack
from heapq import merge
from itertools import repeat
from pathlib import Path

from edge.profiles.site import Site
from edge.sim.junctions import JUNCTIONS
from tools.drill_fleet.authority import Authority
from tools.drill_fleet.servers import Centre, ShippedBroker
from tools.drill_fleet.traffic import traffic
from tools.drill_fleet.unit import LightUnit, RealUnit, Unit

REAL = 4  # units with the product's own uplink
TRESPASSER = "trespasser"
_BURST = 50  # events between two turns of the loop
_YEARS = 5 * 365 * 86400.0


class City:
    def __init__(self, folder: Path, size: int, stack: ExitStack) -> None:
        self.authority = authority = Authority(folder / "keys")
        self.broker = stack.enter_context(ShippedBroker(folder / "city", authority))
        self.district = stack.enter_context(ShippedBroker(folder / "district", authority, self.broker))
        self.units = [self._unit(number, folder) for number in range(size)]
        self.played = 0.0  # seconds of traffic
        self.centres: list[Centre] = []
        for share in (0, 1):
            name = f"crosswalk-centre-{share + 1}"
            sites = [unit.site.name for number, unit in enumerate(self.units) if number // 2 % 2 == share]
            (folder / name).write_text("\n".join(sites + [TRESPASSER] * share))
            options = authority.login(name) | {"sites": str(folder / name)}
            self.centres.append(stack.enter_context(Centre(folder / f"centre-{share}", self.broker.url, options)))
        for unit in self.units:
            if isinstance(unit, RealUnit):
                stack.enter_context(unit.uplink)

    async def play(self) -> None:
        """Until it is cancelled. In real time, or slower if the machine cannot keep up: links must not starve."""
        streams = [zip(traffic(unit.site), repeat(unit)) for unit in self.units]
        zero = time.monotonic()
        for number, (event, unit) in enumerate(merge(*streams, key=lambda pair: pair[0].time)):
            zero = max(zero, time.monotonic() - event.time - 1)
            if (early := zero + event.time - time.monotonic()) > 0.005 or number % _BURST == 0:
                await asyncio.sleep(early)
            unit.say(event)
            self.played = event.time

    async def online(self) -> int:
        pages = [json.loads(await asyncio.to_thread(centre.get, "page/units")) for centre in self.centres]
        return sum(page["states"]["ok"] + page["states"]["faulty"] for page in pages)

    async def metrics(self) -> Counter[str]:
        """Of both centres together."""
        total = Counter[str]()
        for centre in self.centres:
            total.update(await asyncio.to_thread(centre.metrics))
        return total

    def _unit(self, number: int, folder: Path) -> Unit:
        name, broker = f"junction-{number:05}", (self.broker, self.district)[number % 2]
        plan = JUNCTIONS["crossroads"].site
        uplink = self.authority.login(name) | {"spool": f"spool-{name}"}
        site = Site.model_validate({"name": name, "array": plan.array, "crossing": plan.crossings, "uplink": uplink})
        if number < REAL:
            return RealUnit(site, broker.url, folder)
        return LightUnit(site, broker.port, {11: -_YEARS, 36: _YEARS}.get(number % 100, 0.0))
