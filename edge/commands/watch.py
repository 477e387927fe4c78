"""`crosswalk watch`: prints a broker's events."""

import signal
from contextlib import suppress
from itertools import islice

import click

from edge.commands.console import emit, say
from edge.errors import InputError


def _names(_context: click.Context, _option: click.Parameter, given: str | tuple[str, ...] | None) -> object:
    for name in [given] if isinstance(given, str) else given or ():
        if not name.strip() or len(name) > 256 or any("\ud800" <= letter <= "\udfff" for letter in name):
            raise click.BadParameter("must be a name of 1 to 256 letters")
    return given


_FILE = click.Path(exists=True, dir_okay=False)


@click.command("watch")
@click.argument("url")
@click.option("--site", metavar="NAME", callback=_names, help="Only this site.")
@click.option(
    "--type", "types", metavar="TYPE", multiple=True, callback=_names, help="Only this type. May be repeated."
)
@click.option("--count", type=click.IntRange(1, 10**9), metavar="N", help="Stop after this many events.")
@click.option("--ca", type=_FILE, help="The authority that signed the broker's certificate, if not a public one.")
@click.option("--certificate", type=_FILE, help="A client certificate.")
@click.option("--key", type=_FILE, help="The client certificate's key.")
@click.option("--username", metavar="NAME", callback=_names, help="Log in under this name.")
@click.option("--password-file", type=_FILE, help="A file that holds the password.")
def command(url: str, site: str | None, types: tuple[str, ...], count: int | None, **login: str | None) -> None:
    """Print a broker's events as they come.

    URL is mqtt://HOST:PORT, or mqtts://HOST:PORT for TLS.
    """
    from edge.profiles.uplink import Uplink
    from edge.uplink.subscriber import Subscriber

    if login["key"] and not login["certificate"]:
        raise InputError("--key needs --certificate")
    settings = Uplink.model_validate(login)
    if settings.wants_tls and not url.strip().lower().startswith("mqtts:"):
        raise InputError("--ca and --certificate are for TLS, so the URL must start with mqtts://")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), Subscriber(url, site, [kind.lower() for kind in types], settings) as events:
        say("subscribed; waiting for events")
        for event in islice(events, count):
            emit(event)
