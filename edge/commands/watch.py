"""`crosswalk watch`: prints a broker's events."""

import signal
from contextlib import suppress
from itertools import islice

import click

from edge.commands.console import emit, say
from edge.commands.login import LOGIN_OPTIONS, names, read_login


@click.command("watch")
@click.argument("url")
@click.option("--site", metavar="NAME", callback=names, help="Only this site.")
@click.option("--type", "types", metavar="TYPE", multiple=True, callback=names, help="Only this type. May be repeated.")
@click.option("--count", type=click.IntRange(1, 10**9), metavar="N", help="Stop after this many events.")
def command(url: str, site: str | None, types: tuple[str, ...], count: int | None, **login: str | None) -> None:
    """Print a broker's events as they come.

    URL is mqtt://HOST:PORT, or mqtts://HOST:PORT for TLS.
    """
    from edge.uplink.subscriber import Subscriber

    settings = read_login(url, login)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), Subscriber(url, site, [kind.lower() for kind in types], settings) as events:
        say("subscribed; waiting for events")
        for event in islice(events, count):
            emit(event)


command.params += LOGIN_OPTIONS
