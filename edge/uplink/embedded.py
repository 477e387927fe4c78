"""A broker inside this process, on loopback, so that the demo needs no server."""

import asyncio
import logging
import socket
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from importlib.util import find_spec

from edge.errors import DeviceError


def available() -> bool:
    """Whether the extra `broker` is installed."""
    return find_spec("amqtt") is not None


@contextmanager
def embedded_broker() -> Iterator[str]:
    """Yields its URL."""
    if not available():
        raise DeviceError("the embedded broker needs the extra `broker`: pip install 'crosswalk-edge[broker]'")
    for library in ("amqtt", "transitions"):
        log = logging.getLogger(library)
        log.handlers, log.propagate = [logging.NullHandler()], False
    port: Future[int] = Future()
    stop: Future[None] = Future()
    thread = threading.Thread(target=lambda: asyncio.run(_serve(port, stop)), name="broker", daemon=True)
    thread.start()
    try:
        yield f"mqtt://127.0.0.1:{port.result()}"
    finally:
        stop.set_result(None)
        thread.join(10)


async def _serve(port: Future[int], stop: Future[None]) -> None:
    # amqtt leaves the exceptions of departed clients in its tasks, and asyncio would print them.
    asyncio.get_running_loop().set_exception_handler(lambda _loop, _context: None)
    try:
        from amqtt.broker import Broker

        with socket.create_server(("127.0.0.1", 0)) as probe:
            number = probe.getsockname()[1]
        broker = Broker(
            {
                "listeners": {"default": {"type": "tcp", "bind": f"127.0.0.1:{number}"}},
                "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
            }
        )
        await broker.start()
    except Exception as error:
        port.set_exception(DeviceError(f"the embedded broker did not start: {error}"))
        return
    port.set_result(number)
    await asyncio.wrap_future(stop)
    with suppress(Exception):  # it is going anyway
        await asyncio.wait_for(broker.shutdown(), 5)
