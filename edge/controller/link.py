"""What the live unit needs from a link to the controller."""

from collections.abc import Callable
from typing import Protocol

from edge.events import Request
from edge.readings import Condition, Signal

Tell = Callable[[Signal | Condition], None]


class Link(Protocol):
    """Every method is called on the unit's asyncio loop, and none blocks it. Times are `time.monotonic()`."""

    async def run(self, tell: Tell) -> None:
        """Report signal states and the condition of the part `controller`, through any fault, until cancelled.

        Our requests are cleared when it starts and when it ends.
        """

    def ask(self, request: Request) -> None:
        """Turn one request on or off."""

    def blind(self, blind: bool) -> None:
        """While the unit cannot see, each output whose failure state is on stays on."""

    def beat(self) -> None:
        """The core has just advanced. Called about four times a second."""
