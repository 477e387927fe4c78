import asyncio
import threading
from contextlib import ExitStack, suppress

import pytest

from edge.controller import open_link
from edge.events import Request
from edge.profiles.site import Site
from edge.readings import Condition, Signal
from tools.standins.server import until


class Unit:
    """Runs a link on a loop of its own and beats for it, as the live unit does."""

    def __init__(self, link):
        self.link, self.told, self.beating = link, [], True
        self._started = threading.Event()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._run()))
        self._thread.start()
        self._started.wait()

    async def _run(self):
        self._loop, self._task = asyncio.get_running_loop(), asyncio.create_task(self.link.run(self.told.append))
        await asyncio.sleep(0)
        self._started.set()
        while not (await asyncio.wait([self._task], timeout=0.05))[0]:
            if self.beating:
                self.link.beat()

    def do(self, action):
        """What `action` returns when run on the loop."""

        async def act():
            return action()

        return asyncio.run_coroutine_threadsafe(act(), self._loop).result(60)

    def ask(self, what, on=True, crossing="North"):
        self.do(lambda: self.link.ask(Request(0.0, crossing, what, on)))

    def blind(self, blind):
        self.do(lambda: self.link.blind(blind))

    def shows(self, state, crossing="North"):
        def latest():
            return [told.state for told in self.told if isinstance(told, Signal) and told.crossing == crossing][-1:]

        return until(lambda: latest() == [state])

    def reports(self, ok, words=""):
        def latest():
            return [told for told in self.told if isinstance(told, Condition)][-1:]

        return until(lambda: any((c.part, c.ok) == ("controller", ok) and words in c.detail for c in latest()))

    def stop(self):
        with suppress(RuntimeError):  # already stopped
            self._loop.call_soon_threadsafe(self._task.cancel)
        self._thread.join()
        assert self._task.cancelled(), self._task.exception()


@pytest.fixture
def junction():
    """Makes a site of two crossings, with these keys in `[controller]`."""
    crossings = [{"name": name, "kerbs": [[0, y], [9, y]]} for name, y in (("North", 9), ("south", -9))]
    return lambda **controller: Site(crossing=crossings, controller={"deadline": 30} | controller)


@pytest.fixture
def start(tmp_path):
    """Starts a site's link. Ask for it after the stand-in, so that the link stops first."""
    with ExitStack() as stack:

        def make(site):
            unit = Unit(open_link(site, tmp_path))
            stack.callback(unit.stop)
            return unit

        yield make
